#pragma once

#include "query/src/refine/search/node_solver.h"

namespace kith {

/// Looks for a larger community by dropping users greedily, and never goes back.
void dive(NodeSolver& solver, Subproblem problem);

}  // namespace kith
