#pragma once

#include <cstdint>
#include <span>

#include "kith/query.h"

namespace kith {

/// A road, or a shortcut over several, to a more important node. That node has a higher number.
struct UpArc {
  uint32_t to = 0;
  float length = 0;
};

/// A point on a road, whose two ends are named as the hierarchy names them. In a database with no
/// roads it has only `point`, which is otherwise not set.
struct Spot {
  uint32_t a = 0;
  uint32_t b = 0;
  /// The share of the way from a to b. A float would blur the gap between two near spots.
  double along = 0;
  /// The road's cost from a to b, and from b to a, which is infinite if that way is closed.
  float length = 0;
  float back = length;
  Point point{};
};

/// The road hierarchy: in memory during a load, and in pages for a query.
class UpwardArcs {
 public:
  virtual ~UpwardArcs() = default;
  /// Valid until the next call. Calls in ascending order of node are the cheapest.
  virtual std::span<const UpArc> from(uint32_t node) = 0;
};

}  // namespace kith
