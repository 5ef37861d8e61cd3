// Who took up which item first when, and what that says of a pair of friends.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/visits/timed_visit.h"

namespace kith::learn {

/// It is below every time, so that the least of a user's times is unknown if any of them is.
inline constexpr int64_t kUnknownTime = INT64_MIN;

/// Actions are put in order by their instants, or else by their clocks.
inline int64_t time_of(const TimedVisit& when) {
  return when.instant().value_or(when.local_time.value_or(kUnknownTime));
}

/// Whether a trial is won, given that both users took up the item. Otherwise there was no trial.
/// Where a time is unknown, either of the two may have come first.
inline bool follows(int64_t source_time, int64_t target_time) {
  return source_time == kUnknownTime || target_time == kUnknownTime || source_time < target_time;
}

/// Each user's first action on each item.
struct ActionLog {
  /// By user, ascending.
  Lists<uint32_t> items;
  /// Like items.items.
  std::vector<int64_t> times;

  std::span<const int64_t> times_of(size_t user) const {
    return std::span(times).subspan(items.starts[user], items[user].size());
  }
};

/// Each item's mixture of topics. Items that are described alike share a row.
struct Mixtures {
  size_t topics = 1;
  std::vector<uint32_t> row_of_item;
  std::vector<float> rows;

  size_t items() const { return row_of_item.size(); }
  const float* row(uint32_t number) const { return &rows[number * topics]; }
  const float* of(uint32_t item) const { return row(row_of_item[item]); }
  /// The rows lie far apart, so it pays to ask for many before the first is needed.
  /// GCC drops a call that does nothing else, unless it has inlined it first.
  [[gnu::always_inline]] void prefetch(uint32_t number) const {
    __builtin_prefetch(row(number));
    __builtin_prefetch(row(number) + topics - 1);
  }
};

/// SplitMix64's scrambling, which draws samples the same way on any machine.
inline uint64_t scramble(uint64_t word) {
  word += 0x9e3779b97f4a7c15;
  word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
  word = (word ^ word >> 27) * 0x94d049bb133111eb;
  return word ^ word >> 31;
}

}  // namespace kith::learn
