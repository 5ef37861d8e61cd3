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
  if (context.criteria.requires_user) {
    for (const KeywordId own : context.adjacency.keywords(context.criteria.user)) {
      std::erase(wanted, own);
    }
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

Candidates::Candidates(QueryContext& context, const Cover& cover, Reducer& reducer, TieGraph graph)
    : context_(&context), cover_(&cover), reducer_(&reducer), graph_(std::move(graph)) {
  if (criteria().requires_user) required_.push_back(criteria().user);
  required_.insert(required_.end(), criteria().with.begin(), criteria().with.end());
}

Candidates Candidates::among(std::span<const Vertex> kept) const {
  Candidates part(*context_, *cover_, *reducer_, graph_.among(kept));
  part.required_ = required_;
  return part;
}

Vertex Candidates::anchor_or_hub() const {
  return required_.empty() ? graph_.best_connected() : graph_.vertex_of(required_.front());
}

bool Candidates::may_hold_community() const {
  if (size() < criteria().k || !graph_.holds(required_)) return false;
  if (cover_->is_met_by(graph_.users)) return true;
  context_->empty_reason.note(Obstacle::Cover);
  return false;
}

bool Candidates::limits_beyond_hops() const {
  return criteria().min_influence > 0 || criteria().max_distance.is_set();
}

bool Candidates::are_community() const {
  return are_within_hops() && !limits_beyond_hops() && may_hold_community();
}

bool Candidates::keep(std::span<const Vertex> kept, Obstacle obstacle) {
  if (kept.size() == size()) return false;
  context_->empty_reason.note(obstacle);
  context_->budget.spend(graph_.work());
  graph_ = graph_.among(kept);
  widest_ = kAnyHops;
  return true;
}

void Candidates::drop_by_ties(uint32_t k) {
  if (k > criteria().k) graph_.is_truss = false;
  peel(graph_, k, context_->budget);
  if (required_.empty()) {
    keep(graph_.select([&](Vertex user) { return !graph_.arcs[user].empty(); }), Obstacle::Truss);
    graph_.is_truss = true;
    return;
  }
  context_->budget.spend(graph_.work());
  const std::vector<uint32_t> hops = graph_.hops_from(anchor_or_hub());
  const uint32_t most = std::min(criteria().max_hops, TieGraph::kNoPath - 1);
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

bool Candidates::peel_to_truss(uint32_t k) {
  if (!may_hold_community()) return false;
  if (k > criteria().k || !graph_.is_truss || widest_ == kAnyHops) drop_by_ties(k);
  while (!graph_.is_truss) drop_by_ties(k);
  return may_hold_community();
}

void Candidates::drop_by_influence() {
  if (criteria().min_influence == 0 || required_.empty()) return;
  context_->budget.spend(4 * graph_.work());
  const std::vector<bool> influenced =
      graph_.mutual_influence(anchor_or_hub(), criteria().min_influence);
  keep(graph_.select([&](Vertex vertex) { return influenced[vertex]; }), Obstacle::Influence);
}

void Candidates::thin_out(uint32_t k, uint64_t& bound) {
  const DistanceLimit& limit = criteria().max_distance;
  bool measured = !limit.is_set() || required_.empty();
  while (size() > context_->thresholds.few_users) {
    context_->thresholds.note(Path::ThinOut);
    const size_t before = size();
    drop_by_ties(k);
    drop_by_influence();
    bound = std::min<uint64_t>(bound, size());
    if (size() < before - before / 8) continue;
    // Distance is the most expensive rule, and dropping others never changes it: it runs once, and
    // last.
    if (std::exchange(measured, true)) break;
    if (!keep(users_near(*context_, graph_, required_.front(), limit), Obstacle::Distance)) break;
    context_->thresholds.note(Path::ThinByDistance);
    bound = std::min<uint64_t>(bound, size());
  }
}

std::optional<Subproblem> Candidates::unmeasured_root(uint32_t floor, uint64_t& bound) const {
  if (size() == 0 || !graph_.holds(required_)) return std::nullopt;
  context_->budget.watch(graph_.work());
  Subproblem root(graph_, criteria().min_influence);
  for (const UserId user : required_) bits::add(root.forced(), graph_.vertex_of(user));
  for (const std::vector<UserId>& holders : cover_->holders) {
    bits::Word* row = root.add_keyword();
    for (const UserId user : holders) {
      if (const std::optional<Vertex> vertex = graph_.find(user)) bits::add(row, *vertex);
    }
    context_->budget.spend(20 * holders.size());
  }
  const std::optional<NodeBound> node = reducer_->reduce(root, floor);
  if (!node) return std::nullopt;
  bound = std::min<uint64_t>(bound, node->bound);
  return root;
}

std::optional<Subproblem> Candidates::root(uint32_t floor, uint64_t& bound) const {
  std::optional<Subproblem> root = unmeasured_root(floor, bound);
  if (root && criteria().max_distance.is_set() &&
      !mark_far_pairs(*context_, *root, *reducer_, floor)) {
    return std::nullopt;
  }
  return root;
}

}  // namespace kith
