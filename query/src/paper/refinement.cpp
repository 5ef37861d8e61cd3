#include "query/src/paper/refinement.h"

#include <algorithm>
#include <map>
#include <utility>

#include "query/src/context/invalid.h"
#include "query/src/refine/candidates.h"
#include "query/src/refine/peel.h"

namespace kith {
namespace {

using ArcToUser = std::pair<UserId, double>;  // to whom it leads, and its influence
using ListsByUser = std::map<UserId, std::vector<ArcToUser>>;

TieGraph graph_of(const ListsByUser& lists) {
  TieGraph graph;
  for (const auto& entry : lists) graph.users.push_back(entry.first);
  for (const auto& entry : lists) {
    for (const auto& [to, influence] : entry.second) {
      if (const auto other = graph.find(to)) graph.arcs.items.push_back({*other, influence});
    }
    graph.arcs.close_list();
  }
  return graph;
}

void keep_only(QueryContext& context, TieGraph& graph, std::span<const Vertex> kept,
               Obstacle obstacle) {
  context.budget.spend(2 * graph.work());
  if (kept.size() == graph.size()) return;
  context.empty_reason.note(obstacle);
  graph = graph.among(kept);
}

void drop_by_paths(QueryContext& context, TieGraph& graph) {
  const Criteria& criteria = context.criteria;
  const uint32_t most_hops = std::min(criteria.max_hops, TieGraph::kNoPath - 1);
  for (size_t before = SIZE_MAX; graph.size() < before;) {
    before = graph.size();
    peel(graph, criteria.k, context.budget);
    const std::vector<uint32_t> hops = graph.hops_from(graph.vertex_of(criteria.user));
    const bool cuts_ties =
        std::ranges::count(hops, most_hops + 1) > 0 && criteria.max_hops != kAnyHops;
    keep_only(context, graph, graph.select([&](Vertex user) { return hops[user] <= most_hops; }),
              cuts_ties ? Obstacle::Hops : Obstacle::Truss);
    if (criteria.min_influence == 0) continue;
    const std::vector<bool> influenced =
        graph.mutual_influence(graph.vertex_of(criteria.user), criteria.min_influence);
    keep_only(context, graph, graph.select([&](Vertex user) { return influenced[user]; }),
              Obstacle::Influence);
  }
}

}  // namespace

void prepare_experiment(Reader& reader, const Criteria& criteria) {
  const Experiment& experiment = criteria.experiment;
  require_valid(experiment.is_exact() || (criteria.cover.empty() && criteria.max_size == kAnySize),
                "the paper's refinement does not search, so it cannot meet cover or max_size: "
                "leave them out, or use the exact refinement");
  reader.uses_road_graph =
      !experiment.uses(Technique::Hierarchy) && reader.manifest.roads.roads > 0;
  require_valid(!reader.uses_road_graph || reader.manifest.road_graph,
                "this database has no plain road graph, so it cannot do without its hierarchy: "
                "load it again with `baselines`");
}

TieGraph search_from_user(QueryContext& context, std::span<const UserId> candidates) {
  const Criteria& criteria = context.criteria;
  const InfluenceCoding coding = context.reader.manifest.social.influence;
  const uint32_t least_truss = criteria.least_truss();
  ListsByUser lists;
  std::vector<bool> is_met(candidates.size());
  std::vector<UserId> wave{criteria.user};
  for (uint32_t hops = 0; !wave.empty(); ++hops) {
    std::vector<UserId> next;
    std::ranges::sort(wave);
    for (const UserId user : wave) context.adjacency.expect(user, least_truss);
    for (const UserId user : wave) {
      if (criteria.needs_keyword && !context.adjacency.has_any_keyword(user, criteria.keywords)) {
        context.empty_reason.note(Obstacle::Keywords);
        continue;
      }
      std::vector<ArcToUser>& arcs = lists[user];
      context.adjacency.for_each_friendship(user, least_truss, [&](const Friendship& friendship) {
        const UserId other = friendship.other;
        const auto found = std::ranges::lower_bound(candidates, other);
        if (found == candidates.end() || *found != other) return;
        if (criteria.bars(other) || criteria.unmet_limit(context.reader, other) != nullptr) return;
        arcs.emplace_back(other, coding.mix(friendship.influence, criteria.weights));
        const auto position = static_cast<size_t>(found - candidates.begin());
        if (hops == criteria.max_hops || other == criteria.user || is_met[position]) return;
        is_met[position] = true;
        next.push_back(other);
      });
      context.budget.watch(500 + 50 * arcs.size());
    }
    wave = std::move(next);
  }
  return graph_of(lists);
}

std::vector<UserId> refine_as_the_paper(QueryContext& context, TieGraph graph) {
  const Criteria& criteria = context.criteria;
  context.reader.pages.release();
  drop_by_paths(context, graph);
  // Dropping others changes no distance, so the most expensive rule runs once.
  if (criteria.max_distance.is_set()) {
    keep_only(context, graph, users_near(context, graph, criteria.user, criteria.max_distance),
              Obstacle::Distance);
    drop_by_paths(context, graph);
  }
  if (graph.size() < 2 || !graph.holds(criteria.with)) return {};
  return std::move(graph.users);
}

void mark_as_papers_set(Answer& answer) {
  answer.proven = false;
  answer.stopped_by = "refinement";
  answer.warnings.emplace_back(
      "the paper's refinement checks against the query's user only, so its members need not be a "
      "community");
}

std::optional<Violations> find_violations(const Details& details, const Criteria& criteria) {
  if (details.distance.empty()) return std::nullopt;
  Violations found{.influence = {.worst = 1}};
  for (size_t a = 0; a < details.hops.size(); ++a) {
    for (size_t b = 0; b < a; ++b) {
      const double hops = details.hops[a][b];
      const double influence = std::min(details.influence[a][b], details.influence[b][a]);
      const double distance = details.distance[a][b];
      const bool too_many_hops = hops > criteria.max_hops;
      const bool too_weak = influence < criteria.min_influence;
      const bool too_far = distance > criteria.max_distance.value();
      found.pairs += too_many_hops || too_weak || too_far ? 1 : 0;
      found.hops = {found.hops.pairs + (too_many_hops ? 1 : 0), std::max(found.hops.worst, hops)};
      found.influence = {found.influence.pairs + (too_weak ? 1 : 0),
                         std::min(found.influence.worst, influence)};
      found.distance = {found.distance.pairs + (too_far ? 1 : 0),
                        std::max(found.distance.worst, distance)};
    }
  }
  return found;
}

}  // namespace kith
