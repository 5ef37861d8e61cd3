// Two-way roads join nodes into groups by union-find. Tarjan's algorithm then joins the groups that
// one-way roads lead round in a circle.
#include <algorithm>
#include <numeric>

#include "engine/src/load/places/places.h"
#include "storage/src/layout/model/lists.h"

namespace kith {
namespace {

/// By node: the lowest node of its group.
std::vector<uint32_t> join_two_way_roads(const RoadNetwork& roads) {
  std::vector<uint32_t> parents(roads.nodes.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root_of = [&](RoadNodeId node) {
    uint32_t root = number(node);
    while (parents[root] != root) root = parents[root] = parents[parents[root]];
    return root;
  };
  for (const Road& road : roads.roads) {
    if (road.one_way) continue;
    const uint32_t a = root_of(road.a);
    const uint32_t b = root_of(road.b);
    parents[std::max(a, b)] = std::min(a, b);
  }
  for (uint32_t& parent : parents) parent = parents[parent];
  return parents;
}

Lists<uint32_t> one_way_roads_between(const RoadNetwork& roads,
                                      const std::vector<uint32_t>& groups) {
  return group_into_lists<uint32_t>(groups.size(), [&](auto add) {
    for (const Road& road : roads.roads) {
      if (road.one_way) add(groups[number(road.a)], groups[number(road.b)]);
    }
  });
}

/// By node: one node of its strongly connected component. Without recursion, since a path may be as
/// long as the map.
std::vector<uint32_t> strong_components(const Lists<uint32_t>& arcs) {
  constexpr uint32_t kNotYet = UINT32_MAX;
  struct Step {
    uint32_t node;
    uint32_t next_arc;
    /// The lowest preorder number of an open node that it is known to reach.
    uint32_t low_link;
  };
  std::vector<uint32_t> components(arcs.size(), kNotYet);
  std::vector<uint32_t> preorder(arcs.size(), kNotYet);
  std::vector<uint32_t> open;  // seen, and in no component yet
  std::vector<Step> path;
  uint32_t next_number = 0;
  const auto enter = [&](uint32_t node) {
    preorder[node] = next_number++;
    open.push_back(node);
    path.push_back({node, arcs.starts[node], preorder[node]});
  };
  for (uint32_t start = 0; start < arcs.size(); ++start) {
    if (preorder[start] == kNotYet) enter(start);
    while (!path.empty()) {
      if (Step& step = path.back(); step.next_arc < arcs.starts[step.node + 1]) {
        const uint32_t next = arcs.items[step.next_arc++];
        if (preorder[next] == kNotYet) {
          enter(next);
        } else if (components[next] == kNotYet) {
          step.low_link = std::min(step.low_link, preorder[next]);
        }
        continue;
      }
      const Step done = path.back();
      path.pop_back();
      if (done.low_link < preorder[done.node]) {
        path.back().low_link = std::min(path.back().low_link, done.low_link);
        continue;
      }
      for (; components[done.node] == kNotYet; open.pop_back()) components[open.back()] = done.node;
    }
  }
  return components;
}

/// By node: one node that stands for its part.
std::vector<uint32_t> parts_of_nodes(const RoadNetwork& roads) {
  std::vector<uint32_t> parts = join_two_way_roads(roads);
  if (!roads.one_way) return parts;
  const std::vector<uint32_t> components = strong_components(one_way_roads_between(roads, parts));
  for (uint32_t& part : parts) part = components[part];
  return parts;
}

}  // namespace

RoadParts find_parts(const RoadNetwork& roads) {
  if (roads.roads.empty()) return {};
  const std::vector<uint32_t> parts = parts_of_nodes(roads);
  std::vector<uint32_t> sizes(parts.size());
  for (const uint32_t part : parts) ++sizes[part];
  const auto largest = static_cast<uint32_t>(std::ranges::max_element(sizes) - sizes.begin());
  const auto is_island = [&](uint32_t size) { return uint64_t{size} * 100 < sizes[largest]; };

  RoadParts result{.nodes_outside_largest = parts.size() - sizes[largest]};
  for (const uint32_t size : sizes) {
    if (size < 2) continue;
    ++result.count;
    if (is_island(size)) ++result.islands;
  }
  result.of_road.reserve(roads.roads.size());
  result.takes_checkins.reserve(roads.roads.size());
  for (size_t road = 0; road < roads.roads.size(); ++road) {
    const uint32_t part = parts[number(roads.roads[road].a)];
    const RoadPart kind = part != parts[number(roads.roads[road].b)] ? RoadPart::Between
                          : part == largest                          ? RoadPart::Largest
                          : is_island(sizes[part])                   ? RoadPart::Island
                                                                     : RoadPart::Smaller;
    result.of_road.push_back(kind);
    result.takes_checkins.push_back(kind <= RoadPart::Smaller && !roads.is_way_back(road));
  }
  return result;
}

}  // namespace kith
