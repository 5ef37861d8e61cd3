// The parts of a map: within one, a route leads from every node to every other. Where roads have
// directions, these are its strongly connected components.
#pragma once

#include <cstdint>
#include <vector>

#include "storage/src/layout/model/road_network.h"

namespace kith {

enum class RoadPart : uint8_t {
  Largest,
  Smaller,
  /// A part with under 1% of the nodes of the largest.
  Island,
  /// A one-way road from one part to another, from which there is no way back.
  Between,
};

struct RoadParts {
  /// By road.
  std::vector<RoadPart> of_road;
  /// By road: it lies in a part that is no island, and is not the way back of the road before.
  std::vector<bool> takes_checkins;
  /// These count only parts that hold a road.
  uint64_t count = 0;
  uint64_t islands = 0;
  uint64_t nodes_outside_largest = 0;
};

/// Takes clean roads.
RoadParts find_parts(const RoadNetwork& roads);

}  // namespace kith
