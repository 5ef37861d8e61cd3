#pragma once

#include <cstdint>
#include <vector>

#include "kith/query.h"
#include "layout/src/model/ids.h"

namespace kith {

struct Road {
  RoadNodeId a{};
  RoadNodeId b{};
  double length = 0;
  /// The time from end to end, where the load asked for times.
  double seconds = 0;
  /// It runs only from a to b. Set only where the load asked for directions.
  bool one_way = false;
  /// A tunnel or a motorway, which takes a check-in only if no other road is within the limit.
  bool last_resort = false;
};

struct RoadNetwork {
  bool on_globe = false;
  std::vector<Point> nodes;
  std::vector<Road> roads;
};

/// A point at which someone checked in, and where on the roads it was moved to.
struct Place {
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
