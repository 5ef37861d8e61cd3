#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kith/values.h"
#include "storage/src/layout/model/lists.h"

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

/// One node's arcs. Some can only be taken to leave it, and some only to arrive at it.
struct NodeArcs {
  struct OneWay {
    uint16_t leaving = 0;
    uint16_t arriving = 0;
    bool operator==(const OneWay&) const = default;
  };

  /// First the arcs that only leave, then those that run both ways, then those that only arrive.
  std::span<const UpArc> all;
  OneWay one_way;

  std::span<const UpArc> leaving() const { return all.first(all.size() - one_way.arriving); }
  std::span<const UpArc> arriving() const { return all.subspan(one_way.leaving); }
};

/// Every node's arcs, in memory.
struct UpwardLists : Lists<UpArc> {
  /// By node, or empty unless the roads have directions.
  std::vector<NodeArcs::OneWay> one_way;

  NodeArcs of(size_t node) const {
    return {(*this)[node], one_way.empty() ? NodeArcs::OneWay{} : one_way[node]};
  }
};

/// How one gets from a spot to another.
enum class Routing { TwoWay, OneWay, StraightInPlane, StraightOnGlobe };

constexpr Routing routing_of(bool has_roads, bool one_way, bool on_globe) {
  if (!has_roads) return on_globe ? Routing::StraightOnGlobe : Routing::StraightInPlane;
  return one_way ? Routing::OneWay : Routing::TwoWay;
}

/// The road hierarchy: in memory during a load, and in pages for a query.
class UpwardArcs {
 public:
  virtual ~UpwardArcs() = default;
  virtual Routing routing() const = 0;
  /// Valid until the next call. Calls in ascending order of node are the cheapest.
  virtual NodeArcs from(uint32_t node) = 0;
};

}  // namespace kith
