// A ball heuristic, like CONSTELLATION for s-clubs (Bourjolly, Laporte and Pesant). By the triangle
// inequality, users who are within half of each limit of one centre meet the limits with each
// other.
#include <algorithm>
#include <cmath>
#include <utility>

#include "query/src/refine/candidates.h"
#include "query/src/refine/peel.h"

namespace kith {
namespace {

/// With an odd max_hops, hops may count from either end of one of the hub's ties.
struct Centre {
  UserId hub{};
  UserId partner{};
};

UserId best_connected(const TieGraph& graph, const TieGraph& among) {
  return std::ranges::max(among.users, {},
                          [&](UserId user) { return graph.arcs[graph.vertex_of(user)].size(); });
}

TieGraph within_half_the_paths(QueryContext& context, const TieGraph& graph, Centre centre) {
  context.budget.spend(3 * graph.work());
  const Vertex hub = graph.vertex_of(centre.hub);
  const std::vector<uint32_t> from_hub = graph.hops_from(hub);
  const Vertex partner = graph.find(centre.partner).value_or(hub);
  const auto from_partner = from_hub[partner] == 1 ? graph.hops_from(partner) : from_hub;
  std::vector<Vertex> kept = graph.select([&](Vertex user) {
    return std::min(from_hub[user], from_partner[user]) <= context.criteria.max_hops / 2;
  });
  if (context.criteria.min_influence > 0) {
    context.budget.spend(4 * graph.work());
    const double least = std::sqrt(context.criteria.min_influence) * (1 + 1e-12);
    const std::vector<bool> influenced = graph.mutual_influence(hub, least);
    std::erase_if(kept, [&](Vertex user) { return !influenced[user]; });
  }
  return graph.among(kept);
}

/// Mean distances obey the triangle inequality.
TieGraph within_half_the_limits(QueryContext& context, const TieGraph& graph, Centre centre) {
  TieGraph ball = within_half_the_paths(context, graph, centre);
  if (!context.criteria.max_distance.is_set()) return ball;
  const double half = context.criteria.max_distance.value() * (0.5 - 2 * DistanceScale::kError);
  return ball.among(users_near(context, ball, centre.hub,
                               DistanceLimit(half, context.reader.manifest.roads.scale)));
}

Centre choose_centre(QueryContext& context, const TieGraph& graph, UserId user) {
  const UserId hub = best_connected(graph, within_half_the_limits(context, graph, {user, user}));
  const std::span<const Arc> ties = graph.arcs[graph.vertex_of(hub)];
  if (context.criteria.max_hops % 2 == 0 || ties.empty()) return {hub, hub};
  const auto friends_of = [&](const Arc& arc) { return graph.arcs[arc.to].size(); };
  return {hub, graph.users[std::ranges::max(ties, {}, friends_of).to]};
}

}  // namespace

std::vector<UserId> ball_around_hub(const Candidates& candidates) {
  QueryContext& context = candidates.context();
  const TieGraph& graph = candidates.graph();
  const Centre centre = choose_centre(context, graph, graph.users[candidates.anchor_or_hub()]);
  TieGraph ball = within_half_the_limits(context, graph, centre);
  // Peeling the ball can lengthen its paths, so this repeats until nobody is dropped.
  for (size_t before = SIZE_MAX; ball.size() < before;) {
    before = ball.size();
    peel(ball, context.criteria.k, context.budget);
    ball = within_half_the_paths(context, ball, centre);
  }
  const bool fits = ball.size() >= 2 && ball.holds(candidates.required()) &&
                    candidates.cover().is_met_by(ball.users);
  return fits ? std::move(ball.users) : std::vector<UserId>();
}

}  // namespace kith
