// The search works on bit matrices, which grow with the square of the users. So a large graph is
// first thinned in linear memory, and its densest small parts supply early answers.
#include "query/src/refine/refine.h"

#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>

#include "query/src/refine/far_pairs.h"
#include "query/src/refine/peel.h"
#include "query/src/refine/search.h"

namespace kith {
namespace {

/// Up to this many users go straight to the matrices.
const size_t kFewUsers = getenv("FEW") ? atoi(getenv("FEW")) : 128;
/// The matrices of this many take 16 MiB.
constexpr size_t kMostSearched = 8192;
constexpr size_t kFirstPart = 64;
constexpr uint64_t kWorkPerArc = 10;

class Refinement {
 public:
  Refinement(Inquiry& inquiry, TieGraph graph, Findings& findings)
      : inquiry_(inquiry),
        criteria_(inquiry.criteria),
        graph_(std::move(graph)),
        findings_(findings),
        tightener_(criteria_, inquiry.budget, inquiry.blame) {}

  void run() {
    findings_.bound = std::min<uint64_t>(findings_.bound, graph_.size());
    if (graph_.size() > kMostSearched && limits_pairs()) search_part(kFirstPart);
    if (graph_.size() > kFewUsers) thin_out();
    if (graph_.size() < criteria_.k || !holds_required_users()) {
      findings_.bound = 0;
      return;
    }
    if (graph_.size() > kFewUsers && !limits_pairs() && graph_.is_truss) {
      findings_.searched = graph_.size();
      findings_.members = graph_.users;
      return;
    }
    for (size_t part = kFirstPart; part * 8 <= graph_.size() && part <= kMostSearched; part *= 4) {
      search_part(part);
    }
    if (graph_.size() > kMostSearched) {
      findings_.searched = graph_.size();
      search_part(kMostSearched);
      throw Stopped{StopCause::Size};
    }
    search(graph_, findings_.bound, UINT64_MAX);
    if (findings_.bound > findings_.members.size()) throw Stopped{StopCause::Size};
  }

 private:
  Vertex user_vertex() const { return graph_.find(criteria_.user).value_or(0); }

  /// If not, any connected k-truss is a community.
  bool limits_pairs() const {
    return criteria_.max_hops < widest_ || criteria_.min_influence > 0 ||
           criteria_.max_distance.is_set();
  }

  bool holds_required_users() const {
    return std::ranges::all_of(criteria_.with,
                               [&](UserId user) { return graph_.find(user).has_value(); });
  }

  /// Returns whether anyone was dropped.
  bool keep(std::span<const Vertex> kept, Obstacle obstacle) {
    if (kept.size() == graph_.size()) return false;
    inquiry_.blame.note(obstacle);
    inquiry_.budget.spend(kWorkPerArc * graph_.arcs.items.size());
    graph_ = graph_.among(kept);
    findings_.bound = std::min<uint64_t>(findings_.bound, graph_.size());
    return true;
  }

  template <class Test>
  bool keep_if(Test passes, Obstacle obstacle) {
    std::vector<Vertex> kept;
    kept.reserve(graph_.size());
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex) {
      if (passes(vertex)) kept.push_back(vertex);
    }
    return keep(kept, obstacle);
  }

  void drop_by_ties() {
    peel(graph_, criteria_.k, inquiry_.budget);
    inquiry_.budget.spend(kWorkPerArc * graph_.arcs.items.size());
    const std::vector<uint32_t> hops = graph_.hops_from(user_vertex());
    const uint32_t most = std::min(criteria_.max_hops, TieGraph::kNoPath - 1);
    const bool cuts_ties = std::ranges::count(hops, most + 1) > 0 && most + 1 != TieGraph::kNoPath;
    keep_if([&](Vertex vertex) { return hops[vertex] <= most; },
            cuts_ties ? Obstacle::Hops : Obstacle::Truss);
    graph_.is_truss = !cuts_ties;
    widest_ = 0;
    for (const uint32_t count : hops) {
      if (count <= most) widest_ = std::max(widest_, 2 * count);
    }
  }

  void drop_by_influence() {
    if (criteria_.min_influence == 0) return;
    inquiry_.budget.spend(4 * kWorkPerArc * graph_.arcs.items.size());
    const auto out = graph_.influence_from(user_vertex(), criteria_.min_influence);
    const auto in = graph_.reversed().influence_from(user_vertex(), criteria_.min_influence);
    keep_if([&](Vertex vertex) { return out[vertex] > 0 && in[vertex] > 0; }, Obstacle::Influence);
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
      if (!keep(near_the_user(inquiry_, graph_), Obstacle::Distance)) return;
    }
  }

  /// Up to `size` users, from the required ones outward: each has the most ties to those before.
  std::vector<Vertex> densest_part(size_t size) const {
    constexpr uint32_t kTaken = UINT32_MAX;
    std::vector<uint32_t> ties_in(graph_.size());
    std::priority_queue<std::tuple<uint32_t, size_t, Vertex>> heap;
    heap.emplace(kTaken, 1, user_vertex());
    for (const UserId user : criteria_.with) heap.emplace(kTaken, 0, graph_.find(user).value_or(0));
    std::vector<Vertex> part;
    while (!heap.empty() && part.size() < size) {
      const Vertex next = std::get<2>(heap.top());
      heap.pop();
      if (std::exchange(ties_in[next], kTaken) == kTaken) continue;
      part.push_back(next);
      for (const Arc& arc : graph_.arcs[next]) {
        if (ties_in[arc.to] == kTaken) continue;
        heap.emplace(++ties_in[arc.to], graph_.arcs[arc.to].size(), arc.to);
      }
      inquiry_.budget.spend(5 * kWorkPerArc * graph_.arcs[next].size());
    }
    std::ranges::sort(part);
    return part;
  }

  /// A short search of a part, for a community rather than a proof.
  void search_part(size_t size) {
    uint64_t bound_of_part = size;
    const uint64_t allowance = std::min(inquiry_.budget.remaining() / 8, 200 * size * size);
    search(graph_.among(densest_part(size)), bound_of_part, inquiry_.budget.spent() + allowance);
  }

  void search(const TieGraph& graph, uint64_t& bound, uint64_t until) {
    Subproblem root(graph, criteria_.min_influence);
    const auto floor = static_cast<uint32_t>(std::max<size_t>(findings_.members.size(), 1));
    if (!force_required_users(graph, root) || !learn_conflicts(root, floor, bound)) {
      bound = 0;
      return;
    }
    findings_.searched = bits::count(root.words(), root.alive());
    Search(tightener_, inquiry_.budget, findings_.members).run(std::move(root), bound, until);
  }

  bool force_required_users(const TieGraph& graph, Subproblem& root) const {
    const auto force = [&](UserId user) {
      const std::optional<Vertex> vertex = graph.find(user);
      if (vertex) bits::add(root.forced(), *vertex);
      return vertex.has_value();
    };
    return force(criteria_.user) && std::ranges::all_of(criteria_.with, force);
  }

  bool learn_conflicts(Subproblem& root, uint32_t floor, uint64_t& bound) {
    const std::optional<Outlook> outlook = tightener_.tighten(root, floor);
    if (!outlook) return false;
    bound = std::min<uint64_t>(bound, outlook->bound);
    return !criteria_.max_distance.is_set() || mark_far_pairs(inquiry_, root, tightener_, floor);
  }

  Inquiry& inquiry_;
  const Criteria& criteria_;
  TieGraph graph_;
  Findings& findings_;
  Tightener tightener_;
  /// While the graph is a truss, no two of its users are more hops apart than this.
  uint32_t widest_ = kAnyHops;
};

}  // namespace

void refine(Inquiry& inquiry, TieGraph graph, Findings& findings) {
  Refinement(inquiry, std::move(graph), findings).run();
}

}  // namespace kith
