// The stages of a load that tidy the roads and the places.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/model/road_network.h"

namespace kith {

// One order for roads and places, whatever order they came in, in which near ones are neighbours.

/// Drops loops and all but the cheapest road in each direction between two nodes, numbers the nodes
/// along a Hilbert curve, and sorts the roads by their lower end and then their higher. A two-way
/// road has a < b, and stands for two opposite ones of equal cost too. Nodes at one point keep
/// their order, so cleaning a second time changes nothing. Every other stage takes clean roads.
/// Returns how many roads were of no use.
size_t clean_roads(RoadNetwork& roads);

/// Numbers the places along the roads, or along the curve if there are none, and sorts each user's
/// visits again.
void order_places(std::vector<Place>& places, Lists<Visit>& visits);

// The parts of a map: within one, a route leads from every node to every other. Where roads have
// directions, these are its strongly connected components.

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

/// Leaves out each user's visits that are further than `radius`, in a straight line, from their
/// most central place: the one with the least mean distance to all of their check-ins. A radius of
/// 0 keeps that place alone. Returns how many check-ins it left out.
uint64_t keep_near_home(Network& network, double radius, const Workers& workers);

/// The remaining places are numbered again, in the same order.
void drop_unvisited_places(Network& network);

}  // namespace kith
