#pragma once

#include <memory>

#include "query/src/refine/relax/relaxation.h"
#include "query/src/refine/search/node_solver.h"

namespace kith {

/// A node of the best-first search.
struct Node {
  Subproblem problem;
  Relaxation relaxation;

  size_t bytes() const { return problem.bytes() + relaxation.bytes(); }
  /// As NodeSolver::settle_and_compact(). Returns whether there is more to search.
  bool settle(NodeSolver& solver, bool thorough = false) {
    const std::optional<NodeBound> known = solver.settle(problem, thorough);
    if (!known || !problem.is_worth_compacting(known->active)) return known.has_value();
    relaxation.compact(problem, solver.budget());
    return solver.compact_and_settle(problem, known->active).has_value();
  }
};

/// An open node. It is built only when it is expanded, as most are pruned before that.
struct Branch {
  std::shared_ptr<const Node> parent;
  Assumption assumption;
  /// No community in it is larger.
  double bound = 0;
  /// Whether its linear program has few useful rows yet, and so needs more rounds of cuts.
  bool is_fresh = false;

  Node open(Budget& budget) const {
    budget.spend(200 + parent->bytes() / 8);
    Node node = *parent;
    if (assumption.member != bits::kNone) bits::add(node.problem.forced(), assumption.member);
    for (const Vertex user : assumption.left_out) bits::remove(node.problem.active(), user);
    return node;
  }
};

}  // namespace kith
