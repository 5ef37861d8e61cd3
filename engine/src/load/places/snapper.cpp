#include "engine/src/load/places/snapper.h"

#include <algorithm>
#include <cstddef>

namespace kith {
namespace {

constexpr size_t kRoadsPerLeaf = 4;

}  // namespace

Snapper::Snapper(const RoadNetwork& roads, double limit)
    : roads_(roads),
      limit_(limit),
      parts_(find_parts(roads)),
      ordinary_(pack(false)),
      last_resorts_(pack(true)) {}

Snapper::RoadTree Snapper::pack(bool last_resorts) const {
  RoadTree tree;
  for (uint32_t index = 0; index < roads_.roads.size(); ++index) {
    const Road& road = roads_.roads[index];
    if (!parts_.takes_checkins[index] || road.last_resort != last_resorts) continue;
    const Box box =
        box_of_road(roads_.nodes[number(road.a)], roads_.nodes[number(road.b)], roads_.on_globe);
    if (tree.roads.size() % kRoadsPerLeaf == 0) tree.boxes.push_back(box);
    tree.boxes.back().cover(box);
    tree.roads.push_back(index);
  }
  const auto leaves = static_cast<uint32_t>(tree.boxes.size());
  BoxTree::add_levels(tree.boxes);
  tree.shape = BoxTree(leaves, tree.boxes.size());
  return tree;
}

void Snapper::search(const RoadTree& tree, NearestRoad& nearest) const {
  const auto show_roads = [&](size_t leaf) {
    const size_t end = std::min((leaf + 1) * kRoadsPerLeaf, tree.roads.size());
    for (size_t at = leaf * kRoadsPerLeaf; at < end; ++at) {
      const Road& road = roads_.roads[tree.roads[at]];
      nearest.consider(tree.roads[at], roads_.nodes[number(road.a)], roads_.nodes[number(road.b)]);
    }
  };
  nearest.search(tree.shape, [&](uint32_t box) { return tree.boxes[box]; }, show_roads);
}

std::optional<Snapped> Snapper::snap(Point point) const {
  if (roads_.roads.empty()) return Snapped{{point, Place::kNoRoad}};
  NearestRoad nearest(point, roads_.on_globe, limit_);
  search(ordinary_, nearest);
  if (!nearest.found()) search(last_resorts_, nearest);
  if (!nearest.found()) return std::nullopt;
  return Snapped{{point, static_cast<uint32_t>(nearest.road()), nearest.foot().along},
                 nearest.foot().gap};
}

}  // namespace kith
