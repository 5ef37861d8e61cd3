
#include <algorithm>
#include "engine/src/load/hierarchy/contraction.h"

namespace kith {
namespace {

constexpr uint32_t kUnranked = UINT32_MAX;
constexpr size_t kTierGrowth = 8;
constexpr size_t kTopTier = 128;

/// Hands out ranks from the top, and to a node only once all that its arcs lead to have theirs.
std::vector<uint32_t> ranks_by_tier(const ContractedNodes& contracted,
                                    std::span<const uint32_t> positions) {
  std::vector<uint32_t> ranks(positions.size(), kUnranked);
  auto unranked = static_cast<uint32_t>(positions.size());
  std::vector<uint32_t> stack;
  for (size_t size = kTopTier; unranked > 0; size *= kTierGrowth) {
    const auto tier_end = contracted.nodes.begin() + unranked;
    stack.assign(tier_end - static_cast<ptrdiff_t>(std::min<size_t>(size, unranked)), tier_end);
    std::ranges::sort(stack);
    while (!stack.empty()) {
      const uint32_t node = stack.back();
      const size_t height = stack.size();
      for (const UpArc& arc : contracted.arcs[positions[node]]) {
        if (ranks[arc.to] == kUnranked) stack.push_back(arc.to);
      }
      if (stack.size() > height) continue;
      stack.pop_back();
      if (ranks[node] == kUnranked) ranks[node] = --unranked;
    }
  }
  return ranks;
}

/// Each part has one top node. A shortest route to it only climbs, and one from it only descends.
double furthest_from_top(const UpwardLists& lists,
                         std::span<const UpArc> (NodeArcs::*direction)() const) {
  std::vector<double> to_top(lists.size());
  double furthest = 0;
  for (size_t rank = lists.size(); rank-- > 0;) {
    const std::span<const UpArc> arcs = (lists.of(rank).*direction)();
    const auto via = [&](const UpArc& arc) { return to_top[arc.to] + arc.length; };
    if (!arcs.empty()) to_top[rank] = via(std::ranges::min(arcs, {}, via));
    furthest = std::max(furthest, to_top[rank]);
  }
  return furthest;
}

}  // namespace

double bound_longest_route(const UpwardLists& arcs, const RoadNetwork& roads) {
  const double up = furthest_from_top(arcs, &NodeArcs::leaving);
  const double down = roads.one_way ? furthest_from_top(arcs, &NodeArcs::arriving) : up;
  double longest_road = 0;
  for (const Road& road : roads.roads) longest_road = std::max(longest_road, roads.cost_of(road));
  return up + down + 2 * longest_road;
}

RoadHierarchy rank_nodes(const ContractedNodes& contracted, const RoadNetwork& roads) {
  std::vector<uint32_t> positions(contracted.nodes.size());
  for (uint32_t position = 0; position < positions.size(); ++position)
    positions[contracted.nodes[position]] = position;
  RoadHierarchy hierarchy{ranks_by_tier(contracted, positions)};

  std::vector<uint32_t> positions_by_rank(positions.size());
  for (size_t node = 0; node < positions.size(); ++node)
    positions_by_rank[hierarchy.rank[node]] = positions[node];
  hierarchy.arcs.items.reserve(contracted.arcs.items.size());
  hierarchy.arcs.starts.reserve(positions.size() + 1);
  for (const uint32_t position : positions_by_rank) {
    for (const UpArc& arc : contracted.arcs[position]) {
      hierarchy.arcs.items.push_back({hierarchy.rank[arc.to], arc.length});
    }
    hierarchy.arcs.close_list();
    if (roads.one_way) hierarchy.arcs.one_way.push_back(contracted.arcs.one_way[position]);
  }
  hierarchy.longest_route = bound_longest_route(hierarchy.arcs, roads);
  return hierarchy;
}

}  // namespace kith
