#include "query/src/context/tie_graph.h"

#include <algorithm>
#include <numeric>
#include <queue>
#include <ranges>
#include <utility>

namespace kith {

std::optional<Vertex> TieGraph::find(UserId user) const {
  const auto found = std::ranges::lower_bound(users, user);
  if (found == users.end() || *found != user) return std::nullopt;
  return static_cast<Vertex>(found - users.begin());
}

std::vector<Vertex> TieGraph::vertices_of(std::span<const UserId> wanted) const {
  std::vector<Vertex> vertices;
  for (const UserId user : wanted) {
    if (const std::optional<Vertex> vertex = find(user)) vertices.push_back(*vertex);
  }
  std::ranges::sort(vertices);
  vertices.erase(std::ranges::unique(vertices).begin(), vertices.end());
  return vertices;
}

bool TieGraph::holds(std::span<const UserId> wanted) const {
  return std::ranges::all_of(wanted, [&](UserId user) { return find(user).has_value(); });
}

Vertex TieGraph::best_connected() const {
  return std::ranges::max(std::views::iota(Vertex{0}, static_cast<Vertex>(size())), {},
                          [&](Vertex vertex) { return arcs[vertex].size(); });
}

TieGraph TieGraph::among(std::span<const Vertex> kept) const {
  constexpr Vertex kGone = UINT32_MAX;
  std::vector<Vertex> renamed(size(), kGone);
  size_t most_arcs = 0;
  for (Vertex i = 0; i < kept.size(); ++i) {
    renamed[kept[i]] = i;
    most_arcs += arcs[kept[i]].size();
  }
  TieGraph part;
  part.users.reserve(kept.size());
  part.arcs.starts.reserve(kept.size() + 1);
  part.arcs.items.reserve(most_arcs);
  for (const Vertex vertex : kept) {
    part.users.push_back(users[vertex]);
    for (const Arc& arc : arcs[vertex]) {
      if (renamed[arc.to] != kGone) part.arcs.items.push_back({renamed[arc.to], arc.influence});
    }
    part.arcs.close_list();
  }
  return part;
}

TieGraph TieGraph::reversed() const {
  TieGraph turned{.users = users, .is_truss = is_truss};
  std::vector<uint32_t>& starts = turned.arcs.starts;
  starts.assign(size() + 1, 0);
  for (const Arc& arc : arcs.items) ++starts[arc.to];
  std::inclusive_scan(starts.begin(), starts.end(), starts.begin());
  turned.arcs.items.resize(arcs.items.size());
  for (Vertex from = 0; from < size(); ++from) {
    for (const Arc& arc : arcs[from]) turned.arcs.items[--starts[arc.to]] = {from, arc.influence};
  }
  return turned;
}

std::vector<uint32_t> TieGraph::hops_from(Vertex source) const {
  std::vector<uint32_t> hops(size(), kNoPath);
  std::vector<Vertex> queue;
  queue.reserve(size());
  queue.push_back(source);
  hops[source] = 0;
  for (size_t next = 0; next < queue.size(); ++next) {
    for (const Arc& arc : arcs[queue[next]]) {
      if (hops[arc.to] != kNoPath) continue;
      hops[arc.to] = hops[queue[next]] + 1;
      queue.push_back(arc.to);
    }
  }
  return hops;
}

std::vector<double> TieGraph::influence_from(Vertex source, double least) const {
  std::vector<double> best(size());
  std::priority_queue<std::pair<double, Vertex>> heap;
  best[source] = 1;
  heap.emplace(1, source);
  while (!heap.empty()) {
    const auto [influence, from] = heap.top();
    heap.pop();
    if (influence < best[from]) continue;
    for (const Arc& arc : arcs[from]) {
      const double onward = influence * arc.influence;
      if (onward < least || onward <= best[arc.to]) continue;
      best[arc.to] = onward;
      heap.emplace(onward, arc.to);
    }
  }
  return best;
}

std::vector<bool> TieGraph::mutual_influence(Vertex user, double least) const {
  const std::vector<double> out = influence_from(user, least);
  const std::vector<double> in = reversed().influence_from(user, least);
  std::vector<bool> both(size());
  for (Vertex other = 0; other < size(); ++other) both[other] = out[other] > 0 && in[other] > 0;
  return both;
}

}  // namespace kith
