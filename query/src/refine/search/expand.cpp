// One node of branch and cut. Cutting planes lower a node's bound for as long as that pays. If
// probing then drops many users, they start again. Otherwise the node branches.
#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "query/src/refine/search/branching.h"
#include "query/src/refine/search/rounding.h"
#include "query/src/refine/search/search.h"

namespace kith {
namespace {

/// When one user in so many is dropped, the rules run again, or else the whole of the cutting.
constexpr size_t kUsersPerDropWorthRules = 64;
constexpr size_t kUsersPerDropWorthCuts = 32;

/// Cutting goes on while a round closes a share of the gap, which must be larger in late rounds.
bool is_worth_a_round(bool fresh, int rounds, double gain, double gap) {
  if (rounds < (fresh ? 8 : 1)) return true;
  if (rounds < (fresh ? 30 : 2)) return gain >= 0.03 * gap;
  return rounds < 10 && gain >= 0.2 * gap;
}

/// Each step returns whether there is more to search.
class Expansion {
 public:
  Expansion(NodeSolver& solver, Branch& branch)
      : solver_(solver), node_(branch.open(solver.budget())), bound_(branch.bound) {}

  std::vector<Branch> run(bool fresh) && {
    if (fresh && !probe_by_colours()) return {};
    while (node_.settle(solver_) && cut(std::exchange(fresh, false)) && rounding_.run(bound_)) {
      if (rounding_.wants_cutting) continue;
      Branching branching(solver_, node_, latest_bound_, rounding_.at_fault);
      if (branching.probe() > problem_.size() / kUsersPerDropWorthCuts) continue;
      std::vector<Branch> branches = std::move(branching).choose(rounding_.fractional);
      if (branches.empty()) continue;
      const auto parent = std::make_shared<const Node>(std::move(node_));
      for (Branch& branch : branches) {
        branch.parent = parent;
        branch.bound = std::min(branch.bound, bound_);
      }
      return branches;
    }
    return {};
  }

 private:
  bool probe_by_colours() {
    if (!node_.settle(solver_, true)) return false;
    while (const std::optional<NodeBound> known = solver_.settle(problem_)) {
      if (solver_.reducer().probe(problem_, *known, solver_.floor()) <= known->active / 50) {
        return true;
      }
    }
    return false;
  }

  bool cut(bool fresh) {
    size_t dropped = 0;
    for (int round = 1;; ++round) {
      const LinearProgram::DualSolution dual =
          node_.relaxation.tighten(problem_, solver_.reducer());
      const double gain = std::exchange(latest_bound_, dual.bound) - dual.bound;
      bound_ = std::min(bound_, dual.bound);
      if (bound_ < solver_.goal()) {
        solver_.thresholds().note(Path::BoundByProgram);
        return false;
      }
      dropped += drop_by_reduced_cost(dual);
      if (!is_worth_a_round(fresh, round, gain, dual.bound - solver_.goal())) {
        return dropped == 0 || node_.settle(solver_);
      }
      if (dropped <= problem_.size() / kUsersPerDropWorthRules) continue;
      if (!node_.settle(solver_)) return false;
      dropped = 0;
    }
  }

  size_t drop_by_reduced_cost(const LinearProgram::DualSolution& dual) {
    size_t dropped = 0;
    for (const Vertex user : problem_.active_users()) {
      const bool may_be_member =
          problem_.is_forced(user) || dual.bound + dual.reduced_costs[user] >= solver_.goal();
      if (may_be_member) continue;
      bits::remove(problem_.active(), user);
      solver_.thresholds().note(Path::DropByReducedCost);
      ++dropped;
    }
    return dropped;
  }

  NodeSolver& solver_;
  Node node_;
  Subproblem& problem_ = node_.problem;
  /// The lowest bound that is known, and that of the program's present duals.
  double& bound_;
  double latest_bound_ = bound_;
  Rounding rounding_{solver_, node_};
};

}  // namespace

std::vector<Branch> expand(NodeSolver& solver, Branch& branch) {
  solver.thresholds().note(Path::BestFirst);
  return Expansion(solver, branch).run(branch.is_fresh);
}

}  // namespace kith
