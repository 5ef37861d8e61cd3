// What a tree knows of one user, or of all the users under a node. Every bound rounds outwards.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>

#include "storage/src/layout/index/influence_bound.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

/// Inclusive, and empty at first.
template <class Value>
struct Range {
  Value low = std::numeric_limits<Value>::max();
  Value high = 0;

  static Range of(Value value) { return {value, value}; }
  bool empty() const { return low > high; }
  bool misses(Range other) const { return other.high < low || other.low > high; }
  void include(Range other) { *this = {std::min(low, other.low), std::max(high, other.high)}; }
  bool operator==(const Range&) const = default;
};

/// Hop counts stop at kSaturatedHops. The gap between two of them is still a lower bound.
inline constexpr uint8_t kSaturatedHops = 254;
inline constexpr uint8_t kUnreached = 255;

/// Cells of a grid of 65,536 by 65,536 over the roads. Empty where there are no check-ins.
struct CellBox {
  Range<uint16_t> x;
  Range<uint16_t> y;

  bool empty() const { return x.empty(); }
  void include(const CellBox& other) {
    x.include(other.x);
    y.include(other.y);
  }
  bool operator==(const CellBox&) const = default;
};

/// Keywords are numbered from the commonest down. The first 32 have a bit each, and the rest take
/// the other 32 bits in turn.
inline constexpr uint64_t kUnsharedKeywordBits = UINT32_MAX;
constexpr uint64_t keyword_bit(KeywordId keyword) {
  return uint64_t{1} << (number(keyword) < 32 ? number(keyword) : 32 + number(keyword) % 32);
}

struct Bounds {
  static constexpr size_t kMostPivots = 32;
  static constexpr size_t kMostTopicSlots = 16;
  /// A count of triangles or a truss number with this value may really be higher.
  static constexpr uint8_t kSaturated = 255;
  /// Codes of influence_bound.h.
  using Influences = std::array<uint8_t, kMostTopicSlots>;

  uint64_t keywords = 0;
  /// The highest among the friendships. Without friends, both are 0.
  uint8_t triangles = 0;
  uint8_t truss = 0;
  /// By topic slot: the highest probability on an arc that leaves, and on one that arrives.
  Influences out{};
  Influences in{};
  std::array<Range<uint8_t>, kMostPivots> hops;
  std::array<Range<DistanceCode>, kMostPivots> distances;
  CellBox box;

  void include(const Bounds& other) {
    keywords |= other.keywords;
    triangles = std::max(triangles, other.triangles);
    truss = std::max(truss, other.truss);
    for (size_t slot = 0; slot < kMostTopicSlots; ++slot) {
      out[slot] = influence_bound::higher(out[slot], other.out[slot]);
      in[slot] = influence_bound::higher(in[slot], other.in[slot]);
    }
    for (size_t pivot = 0; pivot < kMostPivots; ++pivot) {
      hops[pivot].include(other.hops[pivot]);
      distances[pivot].include(other.distances[pivot]);
    }
    box.include(other.box);
  }
  bool covers(const Bounds& other) const {
    Bounds both = *this;
    both.include(other);
    return both == *this;
  }
  bool operator==(const Bounds&) const = default;
};

}  // namespace kith
