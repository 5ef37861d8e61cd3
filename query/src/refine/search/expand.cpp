// Cutting planes lower a node's bound for as long as that pays. If probing then drops many users,
// they start again. Otherwise the node branches.
#include "query/src/refine/search/expand.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "query/src/refine/relax/lazy_cuts.h"
#include "query/src/refine/search/branching.h"
#include "query/src/refine/search/dive.h"

namespace kith {
namespace {

/// When one user in so many is dropped, the rules run again, or else the whole of the cutting.
constexpr size_t kUsersPerDropWorthRules = 64;
constexpr size_t kUsersPerDropWorthCuts = 32;

constexpr int kMostLazyRounds = 5;

/// Cutting goes on while a round closes a share of the gap, which must be larger in late rounds.
bool is_worth_a_round(bool fresh, int rounds, double gain, double gap) {
  if (rounds < (fresh ? 8 : 2)) return true;
  if (rounds < (fresh ? 30 : 3)) return gain >= 0.03 * gap;
  return rounds < 10 && gain >= 0.2 * gap;
}

/// Each step returns whether there is more to search.
class Expansion {
 public:
  Expansion(NodeSolver& solver, Branch& branch)
      : solver_(solver), node_(branch.open(solver.budget())), bound_(branch.bound) {}

  std::vector<Branch> run(bool fresh) && {
    if (fresh && !probe_by_colours()) return {};
    while (node_.settle(solver_) && cut(std::exchange(fresh, false)) && try_rounding()) {
      if (std::exchange(has_lazy_cuts_, false)) continue;
      Branching branching(solver_, node_, latest_bound_, at_fault_);
      if (branching.probe() > problem_.size() / kUsersPerDropWorthCuts) continue;
      std::vector<Branch> branches = std::move(branching).choose(torn_);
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
      if (!is_worth_a_round(fresh, round, gain, dual.bound - solver_.goal())) {
        return dropped == 0 || node_.settle(solver_);
      }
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
      if (bits::has(kept.data(), user)) problem_.strike_conflicts(user, kept.data());
    }
    solver_.budget().spend(order.size() * (60 + kept.size()));
    return kept;
  }

  /// Far above the best, a solution with many torn users says little about any community.
  bool is_worth_rounding() const {
    const LinearProgram& program = node_.relaxation.program();
    const auto torn = std::ranges::count_if(problem_.living(), [&](Vertex user) {
      return program.share(user) > 0.2F && program.share(user) < 0.8F;
    });
    return solver_.best().empty() || bound_ < solver_.goal() + 2 ||
           static_cast<double>(torn) < 0.1 * bound_;
  }

  /// Returns whether the cutting should start again.
  bool cut_lazily(std::span<const Vertex> users, const Subproblem& peeled) {
    LazyOutcome outcome =
        add_lazy_cuts(users, peeled, problem_, node_.relaxation.program(), solver_.reducer());
    has_lazy_cuts_ = outcome.rows_added > 0 && lazy_rounds_++ < kMostLazyRounds;
    torn_ = std::move(outcome.torn);
    return has_lazy_cuts_;
  }

  /// Where rounding the shares loses next to nothing, what is left is close to a community. If it
  /// is not one, those who were at fault before mostly are again.
  bool try_rounding() {
    at_fault_.clear();
    torn_.clear();
    if (!is_worth_rounding()) return true;
    const std::vector<bits::Word> whole = round_shares();
    const uint32_t size = bits::count(problem_.words(), whole.data());
    if (size <= solver_.floor() || size + 2.0 < bound_) return true;
    Subproblem peeled = solver_.copy_of(problem_);
    std::ranges::copy(whole, peeled.alive());
    solver_.reducer().peel(peeled);
    if (!cut_lazily(node_.relaxation.suspects_among(peeled), peeled)) {
      find_those_at_fault(solver_.copy_of(peeled));
      cut_lazily(at_fault_, peeled);
    }
    return bound_ >= solver_.goal() && solver_.settle(problem_);
  }

  /// By all of the rules. What is left of `rounded` may be a better community.
  void find_those_at_fault(Subproblem rounded) {
    const std::vector<Vertex> users = rounded.living();
    Reducer& reducer = solver_.reducer();
    const bool holds_any = reducer.reduce(rounded, 1, true).has_value();
    for (const Vertex user : users) {
      if (holds_any ? bits::has(rounded.alive(), user) && reducer.conflict_count(user) == 0
                    : !bits::has(problem_.forced(), user)) {
        continue;
      }
      at_fault_.push_back(user);
      node_.relaxation.suspect(user);
    }
    if (holds_any) dive(solver_, std::move(rounded));
    // A pair that fails among all of the living too is better known as a conflict than as a row.
    if (at_fault_.size() <= Workspace::kLanes) reducer.check_influence_of(problem_, at_fault_);
  }

  NodeSolver& solver_;
  Node node_;
  Subproblem& problem_ = node_.problem;
  /// The lowest bound that is known, and that of the program's present prices.
  double& bound_;
  double latest_bound_ = bound_;
  std::vector<Vertex> at_fault_;
  std::vector<Vertex> torn_;
  bool has_lazy_cuts_ = false;
  int lazy_rounds_ = 0;
};

}  // namespace

std::vector<Branch> expand(NodeSolver& solver, Branch& branch) {
  solver.tuning().note(Path::BestFirst);
  return Expansion(solver, branch).run(branch.is_fresh);
}

}  // namespace kith
