#pragma once

#include <cstdint>
#include <vector>

#include "engine/src/load/hierarchy/contraction.h"

namespace kith {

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
