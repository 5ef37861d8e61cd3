// A greedy heuristic for a dense subgraph of a given size, by maximum adjacency search.
#include <algorithm>
#include <optional>
#include <queue>
#include <tuple>
#include <utility>

#include "query/src/refine/candidates.h"

namespace kith {

Candidates densest_part(const Candidates& candidates, size_t size) {
  constexpr uint32_t kTaken = UINT32_MAX;
  const TieGraph& graph = candidates.graph();
  QueryContext& context = candidates.context();
  std::vector<Vertex> part;
  std::vector<uint32_t> ties_in(graph.size());
  // Ties into the part, and then all ties.
  using Priority = std::tuple<uint32_t, size_t, Vertex>;
  const auto priority = [&](Vertex user) {
    return Priority(ties_in[user], graph.arcs[user].size(), user);
  };
  std::priority_queue<Priority> heap;
  const auto take = [&](Vertex user) {
    if (part.size() >= size || std::exchange(ties_in[user], kTaken) == kTaken) return;
    part.push_back(user);
    for (const Arc& arc : graph.arcs[user]) {
      if (ties_in[arc.to] == kTaken) continue;
      ++ties_in[arc.to];
      heap.push(priority(arc.to));
    }
    context.budget.spend(60 * graph.arcs[user].size());
  };
  const auto grow_to = [&](size_t goal) {
    while (!heap.empty() && part.size() < goal) {
      const Vertex next = std::get<2>(heap.top());
      heap.pop();
      take(next);
    }
  };

  take(candidates.anchor_or_hub());
  for (const UserId user : candidates.required()) take(graph.vertex_of(user));
  // Half of the part shows which holders are close, and the other half can tie them in.
  grow_to(size / 2);
  for (const std::vector<UserId>& holders : candidates.cover().holders) {
    std::optional<Priority> best;
    for (const UserId user : holders) {
      const std::optional<Vertex> vertex = graph.find(user);
      if (vertex && (!best || priority(*vertex) > *best)) best = priority(*vertex);
    }
    context.budget.spend(20 * holders.size());
    if (best) take(std::get<2>(*best));
  }
  grow_to(size);
  std::ranges::sort(part);
  return candidates.among(part);
}

}  // namespace kith
