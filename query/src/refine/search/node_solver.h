#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/refine/rules/reducer.h"
#include "query/src/refine/rules/subproblem.h"

namespace kith {

/// Reduces subproblems against the largest community so far, which it keeps up to date.
class NodeSolver {
 public:
  /// `best` is replaced whenever a larger community turns up, so it survives a stop. Once it has
  /// `enough` members, nothing beats it.
  NodeSolver(Reducer& reducer, std::vector<UserId>& best, uint32_t enough = kAnySize)
      : reducer_(reducer), best_(best), enough_(enough) {}

  Reducer& reducer() const { return reducer_; }
  Budget& budget() const { return reducer_.budget(); }
  const Thresholds& thresholds() const { return reducer_.thresholds(); }
  const std::vector<UserId>& best() const { return best_; }
  uint32_t enough() const { return enough_; }

  /// Keeps the community if it is larger than the best.
  void offer(std::vector<UserId> community) {
    if (community.size() > best_.size()) best_ = std::move(community);
  }

  /// The size to beat.
  uint32_t floor() const {
    if (best_.size() >= enough_) return kAnySize;
    return best_.empty() ? 1 : static_cast<uint32_t>(best_.size());
  }

  /// A bound below this leaves nothing to find.
  double goal() const { return floor() + 1.0; }

  /// Reduces, and takes the active users as the best community if they are one. Returns a bound
  /// only if there is more to search.
  std::optional<NodeBound> settle(Subproblem& problem, bool thorough = false) {
    const std::optional<NodeBound> node = reducer_.reduce(problem, floor(), thorough);
    if (!node || node->worst != bits::kNone) return node;
    best_.clear();
    for (const Vertex member : problem.active_users()) best_.push_back(problem.user(member));
    std::ranges::sort(best_);
    return std::nullopt;
  }

  /// The same, but it may number the users anew.
  std::optional<NodeBound> settle_and_compact(Subproblem& problem) {
    const std::optional<NodeBound> node = settle(problem);
    if (!node || !problem.is_worth_compacting(node->active)) return node;
    return compact_and_settle(problem, node->active);
  }

  std::optional<NodeBound> compact_and_settle(Subproblem& problem, uint32_t active) {
    budget().spend(Subproblem::work_to_renumber(active));
    problem = problem.compacted();
    return settle(problem);
  }

  /// Copies the subproblem, and charges the budget for that.
  Subproblem copy_of(const Subproblem& problem) const {
    budget().spend(200 + problem.bytes() / 12);
    return problem;
  }

 private:
  Reducer& reducer_;
  std::vector<UserId>& best_;
  uint32_t enough_;
};

}  // namespace kith
