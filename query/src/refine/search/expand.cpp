// Cutting planes lower a node's bound for as long as that pays. If probing then drops many users,
// they start again. Otherwise the node branches.
#include "query/src/refine/search/expand.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "query/src/refine/search/branching.h"
#include "query/src/refine/search/dive.h"

namespace kith {
namespace {

/// Cutting goes on while a round closes this share of the gap.
constexpr double kGainWorthARound = 0.03;
/// When one user in so many is dropped, the rules run again, or else the whole of the cutting.
constexpr size_t kUsersPerDropWorthRules = 64;
constexpr size_t kUsersPerDropWorthCuts = 32;

/// Each step returns whether there is more to search.
class Expansion {
 public:
  Expansion(NodeSolver& solver, Branch& branch)
      : solver_(solver), node_(branch.open(solver.budget())), bound_(branch.bound) {}

  /// A node that is `fresh` inherits little that fits it.
  std::vector<Branch> run(bool fresh) && {
    if (fresh && !probe_by_colours()) return {};
    while (node_.settle(solver_) && cut(std::exchange(fresh, false)) && try_rounding()) {
      Branching branching(solver_, node_, latest_bound_, at_fault_);
      if (branching.probe() > problem_.size() / kUsersPerDropWorthCuts) continue;
      std::vector<Branch> branches = branching.choose();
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
      if (solver_.reducer().probe(problem_, *known, solver_.floor()) <= known->alive / 50) {
        return true;
      }
    }
    return false;
  }

  bool cut(bool fresh) {
    const int least_rounds = fresh ? 8 : 2;
    const int most_rounds = fresh ? 30 : 6;
    size_t dropped = 0;
    for (int round = 1;; ++round) {
      const LinearProgram::Dual dual = node_.relaxation.tighten(problem_, solver_.reducer());
      const double gain = std::exchange(latest_bound_, dual.bound) - dual.bound;
      bound_ = std::min(bound_, dual.bound);
      if (bound_ < solver_.goal()) {
        solver_.tuning().note(Path::BoundByProgram);
        return false;
      }
      dropped += drop_by_profit(dual);
      const bool pays =
          round < least_rounds || gain >= kGainWorthARound * (dual.bound - solver_.goal());
      if (!pays || round == most_rounds) return dropped == 0 || node_.settle(solver_);
      if (dropped <= problem_.size() / kUsersPerDropWorthRules) continue;
      if (!node_.settle(solver_)) return false;
      dropped = 0;
    }
  }

  size_t drop_by_profit(const LinearProgram::Dual& dual) {
    size_t dropped = 0;
    for (const Vertex user : problem_.living()) {
      const bool may_be_member =
          bits::has(problem_.forced(), user) || dual.bound + dual.profits[user] >= solver_.goal();
      if (may_be_member) continue;
      bits::remove(problem_.alive(), user);
      solver_.tuning().note(Path::DropByProfit);
      ++dropped;
    }
    return dropped;
  }

  /// Those with the largest shares, as far as they do not conflict.
  std::vector<bits::Word> round_shares() const {
    const LinearProgram& program = node_.relaxation.program();
    std::vector<bits::Word> kept = program.pulled_above(problem_, 0.3F);
    std::vector<std::pair<float, Vertex>> order;
    bits::for_each(kept.size(), kept.data(),
                   [&](Vertex user) { order.emplace_back(-program.pull(user), user); });
    std::ranges::sort(order);
    for (const auto& [pull, user] : order) {
      if (!bits::has(kept.data(), user)) continue;
      for (size_t i = 0; i < kept.size(); ++i) kept[i] &= ~problem_.conflicts(user)[i];
    }
    solver_.budget().spend(order.size() * (60 + kept.size()));
    return kept;
  }

  /// Where rounding the shares loses next to nothing, what is left is close to a community. If it
  /// is not one, the rules show who is at fault.
  bool try_rounding() {
    at_fault_.clear();
    const size_t words = problem_.words();
    const std::vector<bits::Word> whole = round_shares();
    const uint32_t size = bits::count(words, whole.data());
    if (size <= solver_.floor() || size + 2.0 < bound_) return true;
    Subproblem rounded = solver_.copy_of(problem_);
    std::ranges::copy(whole, rounded.alive());
    Reducer& reducer = solver_.reducer();
    const bool holds_any = reducer.reduce(rounded, 1, true).has_value();
    bits::for_each(words, whole.data(), [&](Vertex user) {
      if (holds_any ? bits::has(rounded.alive(), user) && reducer.conflict_count(user) == 0
                    : !bits::has(problem_.forced(), user)) {
        return;
      }
      at_fault_.push_back(user);
      node_.relaxation.end_rest(user);
    });
    if (holds_any) dive(solver_, std::move(rounded));
    // The cuts go by rounded costs, and so never see a pair that only just fails.
    if (at_fault_.size() <= Workspace::kLanes) reducer.check_influence_of(problem_, at_fault_);
    return bound_ >= solver_.goal() && solver_.settle(problem_);
  }

  NodeSolver& solver_;
  Node node_;
  Subproblem& problem_ = node_.problem;
  /// The lowest bound that is known, and that of the program's present prices.
  double& bound_;
  double latest_bound_ = bound_;
  std::vector<Vertex> at_fault_;
};

}  // namespace

std::vector<Branch> expand(NodeSolver& solver, Branch& branch) {
  solver.tuning().note(Path::BestFirst);
  return Expansion(solver, branch).run(!branch.assumption);
}

}  // namespace kith
