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
  bool settle(NodeSolver& solver, bool thorough = false);
};

/// A node that waits its turn. It is made only then, as most never have one.
struct Branch {
  std::shared_ptr<const Node> parent;
  Assumption assumption;
  /// No community in it is larger.
  double bound = 0;
  /// Whether it inherits few rows that fit it.
  bool is_fresh = false;

  Node open(Budget& budget) const;
};

}  // namespace kith
