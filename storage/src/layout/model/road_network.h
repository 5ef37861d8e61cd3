#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "kith/values.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

struct Road {
  RoadNodeId a{};
  RoadNodeId b{};
  double length = 0;
  /// The time from end to end, where the load asked for times.
  double seconds = 0;
  /// It runs only from a to b.
  bool one_way = false;
  /// A tunnel or a motorway, which takes a check-in only if no other road is within the limit.
  bool last_resort = false;
};

struct RoadNetwork {
  bool on_globe = false;
  std::vector<Point> nodes;
  std::vector<Road> roads;
  RoadCost cost = RoadCost::Length;
  /// Whether directions count, so that the way back may differ from the way there.
  bool one_way = false;
  /// The metres in one unit of a plane, if that is known.
  std::optional<double> plane_unit;

  double cost_of(const Road& road) const {
    return cost == RoadCost::Time ? road.seconds : road.length;
  }
  /// After cleaning, a road whose two directions differ is two consecutive one-way roads. Places
  /// lie on the first, and this says whether a road is the second.
  bool is_way_back(size_t road) const {
    return road > 0 && road < roads.size() && roads[road].a == roads[road - 1].b &&
           roads[road].b == roads[road - 1].a;
  }
  /// The cost from a cleaned road's b to its a, which is infinite if that way is closed.
  double cost_back(size_t road) const {
    if (!roads[road].one_way) return cost_of(roads[road]);
    return is_way_back(road + 1) ? cost_of(roads[road + 1]) : kInfinity;
  }
};

/// A point at which someone checked in, and where on the roads it was moved to.
struct Place {
  /// Marks a place in a database without roads, where check-ins are not snapped.
  static constexpr uint32_t kNoRoad = UINT32_MAX;

  Point point;
  uint32_t road = 0;
  /// The share of the way from the road's a to its b.
  double along = 0;
};

struct Visit {
  PlaceId place{};
  uint32_t count = 0;
};

}  // namespace kith
