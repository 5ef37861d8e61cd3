// What to ask. docs/query.md defines a community.
#pragma once

#include <climits>
#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "kith/error.h"
#include "kith/experiment.h"
#include "kith/values.h"

namespace kith {

/// As Query::k, it asks for the highest k that has an answer under the other limits.
inline constexpr int kHighestK = INT_MIN;
inline constexpr uint64_t kMaxAlternatives = 100;

/// Each field has a row in the table of query/src/fields.cpp.
struct Query {
  std::string user;
  /// Every member has one of these. With none, anyone qualifies.
  std::vector<std::string> keywords;
  /// With none, all topics count, or `visits` where influence was learnt.
  std::vector<std::string> topics;
  /// One for each of `topics`. With none, they weigh equally and add up to 1.
  std::vector<double> topic_weights;
  /// Every tie lies in at least k - 2 triangles of ties.
  int k = 3;
  std::optional<int> max_hops = 2;
  /// In the database's own unit: metres, planar units, or seconds.
  std::optional<double> max_distance;
  double min_influence = 0;
  /// Users who must be members too.
  std::vector<std::string> with;
  /// Users who may not be members.
  std::vector<std::string> without;
  /// The search's budget. The default is spent in under ten seconds.
  std::optional<uint64_t> max_steps;
  /// In seconds.
  std::optional<double> timeout;
  /// Each of these keywords is held by some member.
  std::vector<std::string> cover;
  /// The answer is a largest community of at most this many, and of those one with the most ties.
  std::optional<uint64_t> max_size;
  /// Only these check-ins count, in every distance and every number of visits.
  Window window;
  /// Check-ins at venues of these categories, or of their subcategories, do not count.
  std::vector<std::string> exclude_categories;
  /// Both or neither: each member's mean distance to `near` is at most `within`.
  std::optional<Point> near;
  std::optional<double> within;
  /// In place of the mean: each member has this many check-ins within `within` of `near`.
  std::optional<uint64_t> min_visits;
  /// Every other member is a friend of `user`.
  bool friends_only = false;
  /// An unknown id in `without` is passed over, so that a block list outlives its users.
  bool ignore_unknown = false;
  /// Where set, the limit is in metres or in seconds. A database that measures the other refuses
  /// it, and so does a plane whose unit is not known.
  std::optional<RoadCost> max_distance_measure;
  std::optional<RoadCost> within_measure;
  /// Chooses among the largest communities. In order, each of these users is kept if one holds them
  /// together with those kept so far. Unknown ids are passed over.
  std::vector<std::string> prefer;
  /// Asks for up to this many further answers, each without the members of the earlier ones.
  std::optional<uint64_t> alternatives;
  /// In place of `topics`: the mixture of learnt topics that this text has, or that this item has.
  std::string about;
  std::string item;

  bool operator==(const Query&) const = default;
};

/// The filter in front of the search. It changes the cost, never a proven answer's size.
enum class Method { Auto, Walk, Index, Greedy, SIndex, RIndex };

namespace experimental {
class Filter;
}

/// How to run a query.
struct QueryOptions {
  Method method = Method::Auto;
  /// Fills in Answer::details.
  bool details = false;
  /// Fills in Answer::explanation.
  bool explain = false;
  /// Empties every cache first and runs alone, so that Stats hold the query's whole I/O cost.
  bool cold = false;
  Experiment experiment;
  /// A stopped query returns its best community so far.
  std::stop_token stop;
  /// Runs in place of `method`. See kith/filter.h.
  const experimental::Filter* filter = nullptr;
  /// Fills in Answer::meet with up to this many places.
  uint64_t meet = 0;
  /// Called on a query's own thread as it enters each of the phases that Explanation names, and
  /// with an empty name at its end. The query is null for work that a batch shares.
  std::function<void(const Query*, std::string_view phase)> on_phase;
  /// How many threads a hard search may use, or 0 for one for each core. The answer is the same.
  /// In a batch, a query uses those of the batch's threads that have no other query to run.
  unsigned threads = 1;
  /// Lets advice propose keywords beyond the query's own, which tells what people have.
  bool reveal_keywords = false;
  /// If there are any, `meet` offers only venues of these categories, or of their subcategories.
  std::vector<std::string> meet_categories;
};

/// Stable names, such as "walk". The parsers throw InvalidArgument.
KITH_API std::string_view to_string(Method method);
KITH_API Method parse_method(std::string_view name);
/// "mon" to "sun". The parser also takes a day's whole name.
KITH_API std::string_view to_string(Day day);
KITH_API Day parse_day(std::string_view name);
/// "2024-03-01" or "2024-06-01T18:00", perhaps with seconds, and with "Z" or an offset.
KITH_API Timestamp parse_timestamp(std::string_view text);
/// Such as "2024-06-01T18:00:00+02:00" and "2024-06-01T18:00:00".
KITH_API std::string format_timestamp(const Timestamp& time);
KITH_API std::string format_local_time(int64_t time);

/// A length in metres, a time in seconds, or a bare number, which has no measure.
struct Limit {
  double value = 0;
  std::optional<RoadCost> measure;
  bool operator==(const Limit&) const = default;
};
/// Such as "2mi", "3km", "800m", "900ft", "90s", "15min" or "1h".
KITH_API Limit parse_limit(std::string_view text);
/// A length in the unit of a plane, which is `plane_unit` metres long. If that is not known, it
/// throws InvalidArgument with the `name` of what has the length.
KITH_API double in_plane_unit(std::string_view name, double metres,
                              std::optional<double> plane_unit);

}  // namespace kith
