#pragma once

#include <cstdint>
#include <vector>

#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

/// A contraction hierarchy: between any two nodes of one part, some shortest route first climbs
/// leaving arcs and then descends arriving ones. It numbers the nodes by rank, and every arc leads
/// to a higher rank.
struct RoadHierarchy {
  /// By road node.
  std::vector<uint32_t> rank;
  /// By rank.
  UpwardLists arcs;
  /// No route between two points on the roads is longer.
  double longest_route = 0;
};

/// Depends on the clean roads alone, so it can run while other files are read.
RoadHierarchy contract_roads(const RoadNetwork& roads, const Workers& workers);

/// Road nodes in the order in which they were contracted, and the links that each had left by then.
struct ContractedNodes {
  std::vector<uint32_t> nodes;
  UpwardLists arcs;
};

/// Numbers the hierarchy so that what lies above one neighbourhood fills few pages: in tiers of
/// importance, each an eighth the size of the one below, and within a tier along the roads' curve.
RoadHierarchy rank_nodes(const ContractedNodes& contracted, const RoadNetwork& roads);

/// For RoadHierarchy::longest_route. The arcs are by rank.
double bound_longest_route(const UpwardLists& arcs, const RoadNetwork& roads);

}  // namespace kith
