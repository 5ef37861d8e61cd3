// The stages of a load that tidy the roads and the places.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/roads/checkins.h"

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

/// Where a user's check-ins count under a home radius: within it, in a straight line, of the point
/// with the least mean distance to all of them. A radius of 0 leaves that point alone.
class Home {
 public:
  /// `visits` are the user's check-ins on the map, in any order and with any repeats.
  Home(std::vector<VisitedPoint> visits, double radius, bool on_globe);

  bool holds(Point point) const;

 private:
  Point centre_;
  double radius_;
  bool on_globe_;
};

/// Hears of a user's check-ins at a point where they count in no distance.
using Uncounted = std::function<void(UserId, const VisitedPoint&)>;

/// Takes from each user's visits those that their Home does not hold. Returns how many they were.
uint64_t keep_near_home(Network& network, double radius, const Workers& workers,
                        const Uncounted& uncounted);

/// The remaining places are numbered again, in the same order.
void drop_unvisited_places(Network& network);

}  // namespace kith
