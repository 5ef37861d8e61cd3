// One order for roads and places, whatever order they came in, in which near ones are neighbours.
#pragma once

#include <vector>

#include "engine/src/common/network.h"

namespace kith {

/// Drops loops and all but the shortest of parallel roads, numbers the nodes along a Hilbert curve,
/// and sorts the roads by (a, b) with a < b. Nodes at one point keep their order, so cleaning a
/// second time changes nothing. Every other stage takes clean roads.
void clean_roads(RoadNetwork& roads);

/// Numbers the places along the roads, and sorts each user's visits again.
void order_places(std::vector<Place>& places, Lists<Visit>& visits);

/// By road: whether its connected part has under 1% of the nodes of the largest part.
std::vector<bool> find_islands(const RoadNetwork& roads);

}  // namespace kith
