// The manifest's section on what was learnt. docs/influence.md describes the model.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "storage/src/base/fields.h"

namespace kith {

/// The percentiles of the arcs' probabilities that are kept for each learnt topic.
inline constexpr std::array<uint8_t, 17> kKeptPercentiles{0,  1,  2,  5,  10, 20, 30, 40, 50,
                                                          60, 70, 80, 90, 95, 98, 99, 100};

struct TopicEntry {
  /// The folded first level of the categories that it stands for, if it stands for any.
  std::string category;
  /// Of all first actions.
  double share = 1;
  /// The most telling first.
  std::vector<std::string> words;
  /// The probability for a pair of whom nothing is known.
  double without_evidence = 0;
  /// One for each of kKeptPercentiles, or none if there are no arcs.
  std::vector<double> percentiles;

  KITH_FIELDS(category, share, words, without_evidence, percentiles)
};

/// How well a model foretold which episodes are won.
struct Foresight {
  double auc = 0;
  double log_loss = 0;

  KITH_FIELDS(auc, log_loss)
};

struct LearningTally {
  /// First actions, and the items that they were on.
  uint64_t actions = 0;
  uint64_t items = 0;
  uint64_t trials = 0;
  uint64_t successes = 0;
  uint64_t arcs_with_success = 0;
  /// The episodes that were scored on items which the model had not seen.
  uint64_t held_out = 0;
  uint64_t held_out_won = 0;
  Foresight model;
  /// The same probability on every arc.
  Foresight constant;

  KITH_FIELDS(actions, items, trials, successes, arcs_with_success, held_out, held_out_won, model,
              constant)
};

struct LearntModel {
  static constexpr uint32_t kTag = 30;

  enum class Source : uint8_t { None, Categories, Text };

  Source source = Source::None;
  /// For the last of the database's topics. The first is the pooled mixture of the others, or else
  /// the only one. Under Source::Categories the last takes whatever the others do not.
  std::vector<TopicEntry> topics;
  LearningTally tally;

  /// An item's mixture is over this many topics, which are the last.
  size_t mixed_topics() const { return topics.size() > 1 ? topics.size() - 1 : topics.size(); }

  KITH_FIELDS(source, topics, tally)
};

}  // namespace kith
