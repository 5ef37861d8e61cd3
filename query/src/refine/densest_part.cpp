// A greedy heuristic for a dense subgraph of a given size, by maximum adjacency search.
#include <algorithm>
#include <optional>
#include <queue>
#include <tuple>
#include <utility>

#include "query/src/refine/candidates.h"

namespace kith {
namespace {

class GrowingPart {
 public:
  GrowingPart(const TieGraph& graph, size_t size, Budget& budget)
      : graph_(graph), size_(size), budget_(budget), ties_in_(graph.size()) {}

  void take(Vertex user) {
    if (part_.size() >= size_ || std::exchange(ties_in_[user], kTaken) == kTaken) return;
    part_.push_back(user);
    for (const Arc& arc : graph_.arcs[user]) {
      if (ties_in_[arc.to] == kTaken) continue;
      ++ties_in_[arc.to];
      heap_.push(priority(arc.to));
    }
    budget_.spend(60 * graph_.arcs[user].size());
  }

  void take_best_of(std::span<const UserId> users) {
    std::optional<Priority> best;
    for (const UserId user : users) {
      const std::optional<Vertex> vertex = graph_.find(user);
      if (vertex && (!best || priority(*vertex) > *best)) best = priority(*vertex);
    }
    budget_.spend(20 * users.size());
    if (best) take(std::get<2>(*best));
  }

  void grow_to(size_t size) {
    while (!heap_.empty() && part_.size() < size) {
      const Vertex next = std::get<2>(heap_.top());
      heap_.pop();
      take(next);
    }
  }

  std::vector<Vertex> ascending() && {
    std::ranges::sort(part_);
    return std::move(part_);
  }

 private:
  static constexpr uint32_t kTaken = UINT32_MAX;
  /// Ties into the part, and then all ties.
  using Priority = std::tuple<uint32_t, size_t, Vertex>;

  Priority priority(Vertex user) const { return {ties_in_[user], graph_.arcs[user].size(), user}; }

  const TieGraph& graph_;
  size_t size_;
  Budget& budget_;
  std::vector<uint32_t> ties_in_;
  std::priority_queue<Priority> heap_;
  std::vector<Vertex> part_;
};

}  // namespace

Candidates densest_part(const Candidates& candidates, size_t size) {
  const TieGraph& graph = candidates.graph();
  const Criteria& criteria = candidates.context().criteria;
  GrowingPart part(graph, size, candidates.context().budget);
  part.take(graph.vertex_of(criteria.user));
  for (const UserId user : criteria.with) part.take(graph.vertex_of(user));
  // Half of the part shows which holders are close, and the other half can tie them in.
  part.grow_to(size / 2);
  for (const std::vector<UserId>& holders : candidates.cover().holders) part.take_best_of(holders);
  part.grow_to(size);
  return candidates.among(std::move(part).ascending());
}

}  // namespace kith
