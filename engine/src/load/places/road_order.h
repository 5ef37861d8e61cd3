// One order for roads and places, whatever order they came in, in which near ones are neighbours.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/src/common/network.h"

namespace kith {

/// Drops loops and all but the cheapest road in each direction between two nodes, numbers the nodes
/// along a Hilbert curve, and sorts the roads by their lower end and then their higher. A two-way
/// road has a < b, and stands for two opposite ones of equal cost too. Nodes at one point keep
/// their order, so cleaning a second time changes nothing. Every other stage takes clean roads.
/// Returns how many roads were of no use.
size_t clean_roads(RoadNetwork& roads);

/// Numbers the places along the roads, or along the curve if there are none, and sorts each user's
/// visits again.
void order_places(std::vector<Place>& places, Lists<Visit>& visits);

}  // namespace kith
