#pragma once

#include <cstdint>
#include <vector>

#include "engine/src/build/network.h"
#include "engine/src/build/workers.h"
#include "query/src/roads/upward_arcs.h"

namespace kith {

/// A contraction hierarchy: between any two nodes, some shortest route first climbs arcs and then
/// descends them. It numbers the nodes by rank, and every arc leads to a higher rank.
struct RoadHierarchy {
  /// By road node.
  std::vector<uint32_t> rank;
  /// By rank.
  Lists<UpArc> arcs;
  /// No route between two points on the roads is longer.
  double longest_route = 0;
};

/// Depends on the clean roads alone, so it can run while other files are read.
RoadHierarchy contract_roads(const RoadNetwork& roads, const Workers& workers);

}  // namespace kith
