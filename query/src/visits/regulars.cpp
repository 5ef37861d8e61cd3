#include "query/src/visits/regulars.h"

#include <algorithm>

#include "query/src/refine/peel.h"
#include "storage/src/layout/model/numbering.h"

namespace kith {
namespace {

/// Ties cost far less to check than check-ins do, and every user dropped can take others along.
void keep_tied_users(QueryContext& context, TieGraph& graph) {
  const Criteria& criteria = context.criteria;
  peel(graph, criteria.k, context.budget);
  context.budget.spend(2 * graph.work());
  const std::vector<uint32_t> hops = graph.hops_from(graph.vertex_of(criteria.user));
  const uint32_t most = std::min(criteria.max_hops, TieGraph::kNoPath - 1);
  const std::vector<Vertex> kept = graph.select([&](Vertex one) { return hops[one] <= most; });
  if (kept.size() < graph.size()) graph = graph.among(kept);
}

/// Whoever has no check-in that counts is infinitely far from everyone. With no filter set, the
/// stored distances tell that already.
bool needs_counted_visits(const Criteria& criteria) {
  return criteria.counted.is_set() && criteria.max_distance.is_set();
}

}  // namespace

std::vector<uint64_t> visits_near(Reader& reader, const Criteria& criteria,
                                  std::span<const UserId> users, Budget& budget) {
  const Vicinity& near = criteria.near.value();
  FilteredVisits visits(reader, criteria.counted);
  Numbering numbers;
  for (const UserId user : users) {
    const std::span<const Visit> own = visits.visits(user);
    budget.spend(120 + 80 * own.size());
    for (const Visit& visit : own) numbers.number_of(number(visit.place));
  }
  std::vector<PlaceId> places(numbers.size());
  std::ranges::transform(numbers.keys(), places.begin(), [](uint32_t key) { return PlaceId{key}; });
  std::ranges::sort(places);
  const std::vector<double> distances = Distances(reader, budget).to_places(near.point, places);
  std::vector<bool> is_near(places.size());
  for (size_t i = 0; i < places.size(); ++i) {
    is_near[numbers.number_of(number(places[i]))] = distances[i] <= near.within;
  }

  std::vector<uint64_t> counts(users.size());
  for (size_t i = 0; i < users.size(); ++i) {
    budget.watch(1000);
    for (const Visit& visit : visits.visits(users[i])) {
      if (is_near[numbers.number_of(number(visit.place))]) counts[i] += visit.count;
    }
  }
  return counts;
}

std::vector<bool> pass_by_visits(Reader& reader, const Criteria& criteria,
                                 std::span<const UserId> users, Budget& budget) {
  std::vector<bool> passes(users.size(), true);
  const std::optional<Vicinity>& near = criteria.near;
  if (near && near->min_visits) {
    const std::vector<uint64_t> counts = visits_near(reader, criteria, users, budget);
    for (size_t i = 0; i < users.size(); ++i) passes[i] = counts[i] >= *near->min_visits;
  } else if (near) {
    const std::vector<double> means =
        Distances(reader, budget, criteria.counted).to_point(near->point, users);
    for (size_t i = 0; i < users.size(); ++i) passes[i] = means[i] <= near->within;
  } else if (needs_counted_visits(criteria)) {
    FilteredVisits visits(reader, criteria.counted);
    for (size_t i = 0; i < users.size(); ++i) {
      budget.spend(1000);
      passes[i] = !visits.history(users[i]).empty();
    }
  }
  return passes;
}

bool drop_by_visits(QueryContext& context, TieGraph& graph) {
  const Criteria& criteria = context.criteria;
  if (!criteria.near && !needs_counted_visits(criteria)) return true;
  keep_tied_users(context, graph);
  std::vector<bool> passes;
  context.meter.during(Phase::Distances, [&] {
    passes = pass_by_visits(context.reader, criteria, graph.users, context.budget);
  });
  if (!passes[graph.vertex_of(criteria.user)]) {
    context.empty_reason.note(criteria.near ? Obstacle::OwnPlace : Obstacle::OwnWindow);
    return false;
  }
  const std::vector<Vertex> kept = graph.select([&](Vertex vertex) { return passes[vertex]; });
  if (kept.size() < graph.size()) {
    context.empty_reason.note(criteria.near ? Obstacle::Place : Obstacle::Window);
    graph = graph.among(kept);
  }
  return true;
}

}  // namespace kith
