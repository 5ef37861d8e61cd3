// The branching rule of the sparse search. Losses are added up along the shortest paths to the
// anchor. Where a path has broken, they count for the user who went, or for those who may have
// closed the triangles of the tie that fell.
#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "query/src/refine/sparse/sparse_search.h"

namespace kith {
namespace {

bool has_tie(const TieGraph& graph, UserId a, UserId b) {
  const std::optional<Vertex> from = graph.find(a);
  return from && std::ranges::any_of(graph.arcs[*from],
                                     [&](const Arc& arc) { return graph.users[arc.to] == b; });
}

}  // namespace

Vertex most_missed(const Candidates& candidates, std::span<const Vertex> kept,
                   const TieGraph& left) {
  const TieGraph& graph = candidates.graph();
  candidates.context().budget.spend(2 * graph.work());
  std::vector<bool> is_kept(graph.size());
  for (const Vertex user : kept) is_kept[user] = true;
  std::vector<Vertex> order{candidates.anchor_or_hub()};
  std::vector<Vertex> parent(graph.size(), bits::kNone);
  parent[order[0]] = order[0];
  for (size_t next = 0; next < order.size(); ++next) {
    for (const Arc& arc : graph.arcs[order[next]]) {
      if (parent[arc.to] != bits::kNone) continue;
      parent[arc.to] = order[next];
      order.push_back(arc.to);
    }
  }
  std::vector<uint64_t> lost(graph.size());
  std::vector<uint64_t> blame(graph.size());
  for (; order.size() > 1; order.pop_back()) {
    const Vertex user = order.back();
    lost[user] += is_kept[user] && !left.find(graph.users[user]) ? 1 : 0;
    lost[parent[user]] += lost[user];
    blame[user] += lost[user];
    if (lost[user] == 0 || !is_kept[user] ||
        has_tie(left, graph.users[user], graph.users[parent[user]])) {
      continue;
    }
    for (const Arc& arc : graph.arcs[user]) blame[arc.to] += lost[user];
  }
  return std::ranges::max(
      graph.select([&](Vertex user) { return !is_kept[user]; }), {},
      [&](Vertex user) { return std::pair(blame[user], graph.arcs[user].size()); });
}

}  // namespace kith
