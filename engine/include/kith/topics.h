// A database's topics, and what its learnt influence rests on. See docs/influence.md.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "kith/database.h"

namespace kith {

struct Topic {
  std::string name;
  /// A learnt topic has these two: its share of all first actions, and the probability that it
  /// gives a friendship made since the learning.
  std::optional<double> share;
  std::optional<double> without_evidence;
  /// The most telling first.
  std::vector<std::string> words;
  /// Each is a percent, and the probability that so many arcs do not exceed. Those of a learnt
  /// topic are as of the learning, and the others come from a sample of the users.
  std::vector<std::pair<int, double>> quantiles;
};

/// One for each of Info::topics.
KITH_API std::vector<Topic> describe_topics(const Database& database);

/// For each of Info::topics, its weight under the query's `topics`, `about` or `item`.
KITH_API std::vector<double> topic_weights(const Database& database, const Query& query);

/// The share of the arcs that are weaker than the query's `min_influence`, if the query weighs only
/// learnt topics. For a mixture of them it is an estimate.
KITH_API std::optional<double> influence_rank(const Database& database, const Query& query);

/// What one user's influence on another rests on, as the log is now.
struct Evidence {
  std::string from;
  std::string to;
  /// The items that `from` took up while `to` had not.
  uint64_t trials = 0;
  /// Those of them that `to` then took up, by id. A point that is no venue is named by its
  /// coordinates.
  std::vector<std::string> followed;
  /// For each of Info::topics. Empty if the two are not friends.
  std::vector<double> influence;
};
KITH_API Evidence evidence_between(const Database& database, std::string_view from,
                                   std::string_view to);

}  // namespace kith
