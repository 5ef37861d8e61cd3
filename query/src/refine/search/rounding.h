// A rounding heuristic. Where rounding a node's solution loses next to nothing, the result is close
// to a community. The rules then finish it, or show who keeps it from being one.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "query/src/refine/search/search.h"

namespace kith {

class Rounding {
 public:
  Rounding(NodeSolver& solver, Node& node) : solver_(solver), node_(node) {}

  /// After a round of cuts has given the node this bound. Returns whether there is more to search.
  bool run(double bound) {
    at_fault.clear();
    fractional.clear();
    wants_cutting = false;
    if (!is_worth_it(bound)) return true;
    const std::vector<bits::Word> whole = round_solution();
    const uint32_t size = bits::count(problem_.words(), whole.data());
    if (size <= solver_.floor() || size + 2.0 < bound) return true;
    Subproblem peeled = solver_.copy_of(problem_);
    std::ranges::copy(whole, peeled.active());
    solver_.reducer().peel(peeled);
    // Users who were at fault before mostly are again, so they are checked first.
    cut_lazily(node_.relaxation.suspects_among(peeled), peeled);
    if (!wants_cutting) {
      find_those_at_fault(solver_.copy_of(peeled));
      cut_lazily(at_fault, peeled);
    }
    return bound >= solver_.goal() && solver_.settle(problem_);
  }

  /// These hold for the latest run(). Whether it added rows that the cutting should go on from.
  bool wants_cutting = false;
  /// Those who lacked support. They ascend.
  std::vector<Vertex> at_fault;
  /// As in LazyOutcome.
  std::vector<Vertex> fractional;

 private:
  /// Far above the best, a solution with many fractional users says little about any community.
  bool is_worth_it(double bound) const {
    const LinearProgram& program = node_.relaxation.program();
    const auto undecided = std::ranges::count_if(problem_.active_users(), [&](Vertex user) {
      return program.primal(user) > 0.2F && program.primal(user) < 0.8F;
    });
    return solver_.best().empty() || bound < solver_.goal() + 2 ||
           static_cast<double>(undecided) < 0.1 * bound;
  }

  /// The users with the highest primal values, as far as they do not conflict.
  std::vector<bits::Word> round_solution() const {
    const LinearProgram& program = node_.relaxation.program();
    std::vector<bits::Word> kept = program.users_above(problem_, 0.3F);
    std::vector<std::pair<float, Vertex>> order;
    bits::for_each(kept.size(), kept.data(),
                   [&](Vertex user) { order.emplace_back(-program.unclipped(user), user); });
    std::ranges::sort(order);
    for (const auto& [unclipped, user] : order) {
      if (bits::has(kept.data(), user)) problem_.strike_conflicts(user, kept.data());
    }
    solver_.budget().spend(order.size() * (60 + kept.size()));
    return kept;
  }

  void cut_lazily(std::span<const Vertex> users, const Subproblem& peeled) {
    LazyOutcome outcome =
        add_lazy_cuts(users, peeled, problem_, node_.relaxation.program(), solver_.reducer());
    constexpr int kMostRoundsOfCutting = 5;
    wants_cutting = outcome.rows_added > 0 && rounds_of_cutting_++ < kMostRoundsOfCutting;
    fractional = std::move(outcome.fractional);
  }

  /// Applies all of the rules. What is left of `rounded` may be a better community.
  void find_those_at_fault(Subproblem rounded) {
    const std::vector<Vertex> users = rounded.active_users();
    Reducer& reducer = solver_.reducer();
    const bool holds_any = reducer.reduce(rounded, 1, true).has_value();
    for (const Vertex user : users) {
      if (holds_any ? rounded.is_active(user) && reducer.conflict_count(user) == 0
                    : !problem_.is_forced(user)) {
        continue;
      }
      at_fault.push_back(user);
      node_.relaxation.suspect(user);
    }
    if (holds_any) dive(solver_, std::move(rounded));
    // A pair that fails even among all active users is more useful as a conflict than as a row.
    if (at_fault.size() <= Workspace::kLanes) reducer.check_influence_of(problem_, at_fault);
  }

  NodeSolver& solver_;
  Node& node_;
  Subproblem& problem_ = node_.problem;
  int rounds_of_cutting_ = 0;
};

}  // namespace kith
