// Topics and influence from a log of actions. docs/influence.md describes the model.
//
// The result depends on the facts alone. Users and items are first put in the order of their ids,
// and every sum is then taken in an order that the threads do not change.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "engine/src/common/interner.h"
#include "engine/src/common/network.h"
#include "engine/src/learn/action_log.h"
#include "engine/src/learn/corpus.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/topics/learnt_model.h"

namespace kith::learn {

/// What its progress is reported as.
inline constexpr std::string_view kStage = "learning influence";

struct Facts {
  const Interner& users;
  const Interner& items;
  /// What it returns lasts until the learning ends.
  std::function<Description(uint32_t item)> description_of;
  /// Here a user's items may come in any order, and more than once.
  ActionLog actions;
};

struct Options {
  /// As for find_topics().
  uint32_t topic_count = 0;
  /// Hears the most bytes that the learning needs beside `social` and the texts. Returns how many
  /// more it may use to save time, or throws.
  std::function<uint64_t(uint64_t bytes)> reserve = [](uint64_t) { return UINT64_MAX; };
};

struct Learnt {
  LearntModel model;
  Vocabulary vocabulary;

  size_t memory_bytes() const {
    return vocabulary.words.memory_bytes() + vocabulary.entries.size() * sizeof(float);
  }
};

/// Adds the learnt topics, and their probabilities on every arc, after those that `social` has.
Learnt learn_influence(SocialGraph& social, Facts facts, const Options& options,
                       const Workers& workers);

/// What `Options::reserve` will hear at most, for a plan made before the facts are whole.
struct Sizes {
  uint64_t users = 0;
  uint64_t arcs = 0;
  uint64_t actions = 0;
  uint64_t items = 0;
  /// Distinct descriptions, and their bytes.
  uint64_t documents = 0;
  uint64_t text_bytes = 0;
  /// The mixed ones.
  uint64_t topics = 1;
  /// The most actions that any one user's friends have.
  uint64_t most_shown = 0;
};
uint64_t bytes_needed(const Sizes& sizes, unsigned threads);

}  // namespace kith::learn
