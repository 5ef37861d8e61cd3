#include "engine/src/input/roads/antimeridian.h"

#include <cstdint>
#include <map>
#include <vector>

namespace kith::input {

void join_at_antimeridian(RoadNetwork& network) {
  // About a metre. Editors cannot always put a node on the line itself.
  constexpr double kSlack = 1e-5;
  const std::vector<Point>& nodes = network.nodes;
  std::map<double, RoadNodeId> east_by_latitude;
  for (uint32_t i = 0; i < nodes.size(); ++i) {
    if (nodes[i].x >= 180 - kSlack) east_by_latitude.emplace(nodes[i].y, RoadNodeId{i});
  }
  if (!network.on_globe || east_by_latitude.empty()) return;

  for (Road& road : network.roads) {
    for (RoadNodeId* end : {&road.a, &road.b}) {
      const Point west = nodes[number(*end)];
      if (west.x > kSlack - 180) continue;
      const auto east = east_by_latitude.lower_bound(west.y - kSlack);
      if (east != east_by_latitude.end() && east->first <= west.y + kSlack) *end = east->second;
    }
  }
}

}  // namespace kith::input
