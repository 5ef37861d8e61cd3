#include "query/src/refine/candidates.h"

#include <algorithm>

#include "query/src/refine/peel.h"

namespace kith {

bool Cover::is_met_by(std::span<const UserId> users) const {
  const auto is_among_them = [&](UserId user) { return std::ranges::binary_search(users, user); };
  return std::ranges::all_of(holders, [&](const std::vector<UserId>& of_one) {
    return std::ranges::any_of(of_one, is_among_them);
  });
}

Cover read_cover(QueryContext& context, std::span<const UserId> users) {
  std::vector<KeywordId> wanted = context.criteria.cover;
  if (wanted.empty()) return {};
  for (const KeywordId own : context.adjacency.keywords(context.criteria.user)) {
    std::erase(wanted, own);
  }
  if (wanted.empty()) return {};
  Cover cover{std::vector<std::vector<UserId>>(wanted.size())};
  for (const UserId user : users) {
    context.budget.watch(200);
    for (const KeywordId keyword : context.adjacency.keywords(user)) {
      const auto found = std::ranges::lower_bound(wanted, keyword);
      if (found == wanted.end() || *found != keyword) continue;
      cover.holders[static_cast<size_t>(found - wanted.begin())].push_back(user);
    }
  }
  return cover;
}

bool Candidates::may_hold_community() const {
  if (size() < criteria_.k || !graph_.holds(criteria_.with)) return false;
  if (cover_.is_met_by(graph_.users)) return true;
  context_.empty_reason.note(Obstacle::Cover);
  return false;
}

bool Candidates::limits_beyond_hops() const {
  return criteria_.min_influence > 0 || criteria_.max_distance.is_set();
}

bool Candidates::are_community() const {
  const bool is_connected = widest_ != kAnyHops;
  return graph_.is_truss && is_connected && widest_ <= criteria_.max_hops &&
         !limits_beyond_hops() && may_hold_community();
}

/// Returns whether anyone was dropped.
bool Candidates::keep(std::span<const Vertex> kept, Obstacle obstacle) {
  if (kept.size() == size()) return false;
  context_.empty_reason.note(obstacle);
  context_.budget.spend(graph_.work());
  graph_ = graph_.among(kept);
  return true;
}

void Candidates::drop_by_ties() {
  peel(graph_, criteria_.k, context_.budget);
  context_.budget.spend(graph_.work());
  const std::vector<uint32_t> hops = graph_.hops_from(graph_.vertex_of(criteria_.user));
  const uint32_t most = std::min(criteria_.max_hops, TieGraph::kNoPath - 1);
  // Dropping another component breaks no triangle. Dropping the far end of a tie may.
  const bool cuts_ties = std::ranges::count(hops, most + 1) > 0 && most + 1 != TieGraph::kNoPath;
  keep(graph_.select([&](Vertex vertex) { return hops[vertex] <= most; }),
       cuts_ties ? Obstacle::Hops : Obstacle::Truss);
  graph_.is_truss = !cuts_ties;
  widest_ = 0;
  for (const uint32_t count : hops) {
    if (count <= most) widest_ = std::max(widest_, 2 * count);
  }
}

void Candidates::drop_by_influence() {
  if (criteria_.min_influence == 0) return;
  context_.budget.spend(4 * graph_.work());
  const std::vector<bool> influenced =
      graph_.mutual_influence(graph_.vertex_of(criteria_.user), criteria_.min_influence);
  keep(graph_.select([&](Vertex vertex) { return influenced[vertex]; }), Obstacle::Influence);
}

void Candidates::thin_out(uint64_t& bound) {
  bool measured = !criteria_.max_distance.is_set();
  while (size() > context_.thresholds.few_users) {
    context_.thresholds.note(Path::ThinOut);
    const size_t before = size();
    drop_by_ties();
    drop_by_influence();
    bound = std::min<uint64_t>(bound, size());
    if (size() < before - before / 8) continue;
    // Distance is the most expensive rule, and dropping others never changes it: it runs once, and
    // last.
    if (std::exchange(measured, true)) break;
    if (!keep(users_near(context_, graph_, criteria_.user, criteria_.max_distance),
              Obstacle::Distance)) {
      break;
    }
    context_.thresholds.note(Path::ThinByDistance);
    bound = std::min<uint64_t>(bound, size());
  }
}

bool Candidates::drop_by_reach(uint64_t floor, uint64_t& bound) {
  // Further than this, nearly everyone reaches everyone.
  constexpr uint32_t kMostHops = 3;
  if (floor == 0 || criteria_.max_hops > kMostHops) return true;
  while (size() > floor) {
    const size_t spare = size() - floor;
    const std::vector<Vertex> kept =
        users_who_reach_more(graph_, criteria_.max_hops, floor, context_.budget);
    if (!std::ranges::binary_search(kept, graph_.vertex_of(criteria_.user))) return false;
    if (!keep(kept, Obstacle::Hops)) break;
    context_.thresholds.note(Path::DropByReach);
    bound = std::min<uint64_t>(bound, size());
    if (size() > floor + spare - spare / 16) break;
  }
  return size() > floor && may_hold_community();
}

std::optional<Subproblem> Candidates::root(uint32_t floor, uint64_t& bound,
                                           std::span<const UserId> forced) const {
  if (!graph_.holds(criteria_.with)) return std::nullopt;
  context_.budget.watch(graph_.work());
  Subproblem root(graph_, criteria_.min_influence);
  bits::add(root.forced(), graph_.vertex_of(criteria_.user));
  for (const UserId user : criteria_.with) bits::add(root.forced(), graph_.vertex_of(user));
  for (const UserId user : forced) bits::add(root.forced(), graph_.vertex_of(user));
  for (const std::vector<UserId>& holders : cover_.holders) {
    bits::Word* row = root.add_keyword();
    for (const UserId user : holders) {
      if (const std::optional<Vertex> vertex = graph_.find(user)) bits::add(row, *vertex);
    }
    context_.budget.spend(20 * holders.size());
  }
  const std::optional<NodeBound> node = reducer_.reduce(root, floor);
  if (!node) return std::nullopt;
  bound = std::min<uint64_t>(bound, node->bound);
  if (criteria_.max_distance.is_set() && !mark_far_pairs(context_, root, reducer_, floor)) {
    return std::nullopt;
  }
  return root;
}

}  // namespace kith
