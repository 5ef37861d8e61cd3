#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>
#include "kith/values.h"

namespace kith {

/// Estimates how many different values it has seen from the smallest of their hashes.
class DistinctCounter {
 public:
  /// A value may be made of several words: add(mix(mix(a) + b)).
  static uint64_t mix(uint64_t word) {
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    return word ^ word >> 31;
  }

  static uint64_t hash_of(Point point) {
    return mix(mix(std::bit_cast<uint64_t>(point.x)) + std::bit_cast<uint64_t>(point.y));
  }

  void add(uint64_t hash) {
    if (hash >= bar_) return;
    const auto place = std::ranges::lower_bound(smallest_, hash);
    if (place != smallest_.end() && *place == hash) return;
    smallest_.insert(place, hash);
    if (smallest_.size() <= kKept) return;
    bar_ = smallest_.back();
    smallest_.pop_back();
  }

  /// Exact for a few values. For more, it is about 8% over, which is five standard errors.
  uint64_t at_most() const {
    if (bar_ == UINT64_MAX) return smallest_.size();
    return static_cast<uint64_t>(1.08 * kKept * 0x1p64 / static_cast<double>(bar_));
  }

 private:
  static constexpr size_t kKept = 4096;

  std::vector<uint64_t> smallest_;  // ascending
  uint64_t bar_ = UINT64_MAX;
};

}  // namespace kith
