#include "query/src/refine/parts.h"

#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>

#include "query/src/refine/peel.h"

namespace kith {
namespace {

/// Of the users who pass `eligible`, the one with the most friends; or else `fallback`.
template <class Eligible>
Vertex best_connected(const TieGraph& graph, Vertex fallback, Eligible eligible) {
  Vertex best = fallback;
  size_t most = 0;
  for (Vertex user = 0; user < graph.size(); ++user) {
    if (graph.arcs[user].size() <= most || !eligible(user)) continue;
    best = user;
    most = graph.arcs[user].size();
  }
  return best;
}

/// Those within `radius` of `hub`, and of `partner` too if the two are tied.
std::vector<Vertex> within(const TieGraph& graph, Vertex hub, Vertex partner, uint32_t radius) {
  const std::vector<uint32_t> from_hub = graph.hops_from(hub);
  const std::vector<uint32_t> from_partner =
      from_hub[partner] == 1 ? graph.hops_from(partner) : from_hub;
  return graph.select(
      [&](Vertex user) { return std::min(from_hub[user], from_partner[user]) <= radius; });
}

}  // namespace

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

std::vector<UserId> ball_around_hub(const TieGraph& graph, const Criteria& criteria,
                                    Budget& budget) {
  const uint32_t radius = criteria.max_hops / 2;
  const Vertex user = graph.vertex_of(criteria.user);
  budget.spend(4 * graph.work());
  const std::vector<uint32_t> from_user = graph.hops_from(user);
  const Vertex hub = best_connected(graph, user, [&](Vertex v) { return from_user[v] <= radius; });
  const std::vector<uint32_t> from_hub = graph.hops_from(hub);
  const bool odd = criteria.max_hops % 2 == 1;
  const Vertex partner =
      best_connected(graph, hub, [&](Vertex v) { return odd && from_hub[v] == 1; });

  // Peeling the ball can lengthen its paths, so it shrinks until it stands.
  TieGraph ball = graph.among(within(graph, hub, partner, radius));
  for (size_t before = SIZE_MAX; ball.size() < before;) {
    before = ball.size();
    budget.spend(3 * ball.work());
    peel(ball, criteria.k, budget);
    const Vertex centre = ball.vertex_of(graph.users[hub]);
    ball =
        ball.among(within(ball, centre, ball.find(graph.users[partner]).value_or(centre), radius));
  }
  const bool is_community =
      ball.size() >= 2 && ball.find(criteria.user) && ball.holds(criteria.with);
  return is_community ? std::move(ball.users) : std::vector<UserId>();
}

}  // namespace kith
