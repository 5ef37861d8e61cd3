// The search works on bit matrices, which grow with the square of the users. So a large graph is
// first thinned in linear memory, and its densest small parts supply early answers.
#include "query/src/refine/refine.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "query/src/refine/ball.h"
#include "query/src/refine/densest_part.h"
#include "query/src/refine/far_pairs.h"
#include "query/src/refine/peel.h"
#include "query/src/refine/search.h"

namespace kith {
namespace {

/// Up to this many users go straight to the matrices.
constexpr size_t kFewUsers = 256;
constexpr size_t kMostSearched = Subproblem::kMostUsers;
constexpr size_t kFirstPart = 64;

class Refinement {
 public:
  Refinement(QueryContext& context, TieGraph graph, Findings& findings)
      : context_(context),
        criteria_(context.criteria),
        graph_(std::move(graph)),
        findings_(findings),
        reducer_(criteria_, context.budget, context.empty_reason) {}

  void run() {
    findings_.bound = std::min<uint64_t>(findings_.bound, graph_.size());
    if (graph_.size() > 2 * kFewUsers && graph_.holds(criteria_.with)) search_briefly(kFirstPart);
    if (graph_.size() > kFewUsers) thin_out();
    if (graph_.size() < criteria_.k || !graph_.holds(criteria_.with)) {
      findings_.bound = 0;
      return;
    }
    findings_.searched = graph_.size();
    if (graph_.size() > kFewUsers && !limits_pairs() && graph_.is_truss) {
      offer(graph_.users);
      return;
    }
    find_early_answers();
    if (graph_.size() <= kMostSearched) {
      search_whole();
    } else if (findings_.members.size() < kMostSearched) {
      search_part(kMostSearched, UINT64_MAX);
    }
    if (findings_.bound > findings_.members.size()) throw Stopped{StopCause::Size};
  }

 private:
  Vertex user_vertex() const { return graph_.vertex_of(criteria_.user); }

  void offer(const std::vector<UserId>& community) {
    if (community.size() > findings_.members.size()) findings_.members = community;
  }

  bool limits_beyond_hops() const {
    return criteria_.min_influence > 0 || criteria_.max_distance.is_set();
  }
  /// If not, any connected k-truss is a community.
  bool limits_pairs() const { return criteria_.max_hops < widest_ || limits_beyond_hops(); }

  /// Returns whether anyone was dropped.
  bool keep(std::span<const Vertex> kept, Obstacle obstacle) {
    if (kept.size() == graph_.size()) return false;
    context_.empty_reason.note(obstacle);
    context_.budget.spend(graph_.work());
    graph_ = graph_.among(kept);
    findings_.bound = std::min<uint64_t>(findings_.bound, graph_.size());
    return true;
  }

  void drop_by_ties() {
    peel(graph_, criteria_.k, context_.budget);
    context_.budget.spend(graph_.work());
    const std::vector<uint32_t> hops = graph_.hops_from(user_vertex());
    const uint32_t most = std::min(criteria_.max_hops, TieGraph::kNoPath - 1);
    const bool cuts_ties = std::ranges::count(hops, most + 1) > 0 && most + 1 != TieGraph::kNoPath;
    keep(graph_.select([&](Vertex vertex) { return hops[vertex] <= most; }),
         cuts_ties ? Obstacle::Hops : Obstacle::Truss);
    graph_.is_truss = !cuts_ties;
    widest_ = 0;
    for (const uint32_t count : hops) {
      if (count <= most) widest_ = std::max(widest_, 2 * count);
    }
  }

  void drop_by_influence() {
    if (criteria_.min_influence == 0) return;
    context_.budget.spend(4 * graph_.work());
    const std::vector<bool> swayed = graph_.sway_both_ways(user_vertex(), criteria_.min_influence);
    keep(graph_.select([&](Vertex vertex) { return swayed[vertex]; }), Obstacle::Influence);
  }

  /// Drops those who conflict with the query's user, for as long as that pays.
  void thin_out() {
    bool measured = !criteria_.max_distance.is_set();
    while (graph_.size() > kFewUsers) {
      const size_t before = graph_.size();
      drop_by_ties();
      drop_by_influence();
      if (graph_.size() < before - before / 8) continue;
      if (std::exchange(measured, true)) return;
      if (!keep(users_near(context_, graph_, criteria_.user, criteria_.max_distance),
                Obstacle::Distance))
        return;
    }
  }

  /// Searches for a community rather than a proof, until the budget has spent `until`.
  void search_part(size_t size, uint64_t until) {
    uint64_t bound = size;
    const TieGraph part = graph_.among(densest_part(graph_, criteria_, size, context_.budget));
    if (auto root = root_of(part, bound)) search_.run(std::move(*root), bound, until);
  }

  void search_briefly(size_t size) {
    const uint64_t allowance = std::min(context_.budget.remaining() / 8, 100 * size * size);
    search_part(size, context_.budget.spent() + allowance);
  }

  void find_early_answers() {
    if (graph_.size() <= 2 * kFewUsers) return;
    // Half of max_hops leaves a good community, and half of the other limits a poor one.
    if (!limits_beyond_hops() || graph_.size() > kMostSearched)
      offer(ball_around_hub(context_, graph_));
    for (size_t part = 4 * kFirstPart; 3 * part <= std::min(graph_.size(), kMostSearched);
         part *= 4) {
      if (part > findings_.members.size()) search_briefly(part);
    }
  }

  void search_whole() {
    if (auto root = root_of(graph_, findings_.bound)) {
      findings_.searched = bits::count(root->words(), root->alive());
      search_.run(std::move(*root), findings_.bound);
    } else {
      findings_.bound = 0;
    }
  }

  /// The subproblem with all its conflicts, or none if it holds no better community than the best.
  std::optional<Subproblem> root_of(const TieGraph& graph, uint64_t& bound) {
    if (!graph.holds(criteria_.with)) return std::nullopt;
    Subproblem root(graph, criteria_.min_influence);
    bits::add(root.forced(), graph.vertex_of(criteria_.user));
    for (const UserId user : criteria_.with) bits::add(root.forced(), graph.vertex_of(user));
    const std::optional<NodeBound> node = reducer_.reduce(root, search_.floor());
    if (!node) return std::nullopt;
    bound = std::min<uint64_t>(bound, node->bound);
    if (criteria_.max_distance.is_set() &&
        !mark_far_pairs(context_, root, reducer_, search_.floor())) {
      return std::nullopt;
    }
    return root;
  }

  QueryContext& context_;
  const Criteria& criteria_;
  TieGraph graph_;
  Findings& findings_;
  Reducer reducer_;
  Search search_{reducer_, context_.budget, findings_.members};
  /// While the graph is a truss, no two of its users are more hops apart than this.
  uint32_t widest_ = kAnyHops;
};

}  // namespace

void refine(QueryContext& context, TieGraph graph, Findings& findings) {
  context.reader.pages.release();
  Refinement(context, std::move(graph), findings).run();
}

}  // namespace kith
