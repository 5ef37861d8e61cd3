#include "query/src/refine/densest_part.h"

#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>

namespace kith {

std::vector<Vertex> densest_part(const TieGraph& graph, const Criteria& criteria, size_t size,
                                 Budget& budget) {
  constexpr uint32_t kTaken = UINT32_MAX;
  std::vector<uint32_t> ties_in(graph.size());
  std::priority_queue<std::tuple<uint32_t, size_t, Vertex>> heap;
  heap.emplace(kTaken, 1, graph.vertex_of(criteria.user));
  for (const UserId user : criteria.with) heap.emplace(kTaken, 0, graph.vertex_of(user));
  std::vector<Vertex> part;
  while (!heap.empty() && part.size() < size) {
    const Vertex next = std::get<2>(heap.top());
    heap.pop();
    if (std::exchange(ties_in[next], kTaken) == kTaken) continue;
    part.push_back(next);
    for (const Arc& arc : graph.arcs[next]) {
      if (ties_in[arc.to] == kTaken) continue;
      heap.emplace(++ties_in[arc.to], graph.arcs[arc.to].size(), arc.to);
    }
    budget.spend(60 * graph.arcs[next].size());
  }
  std::ranges::sort(part);
  return part;
}

}  // namespace kith
