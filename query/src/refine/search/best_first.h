#pragma once

#include <cstdint>

#include "query/src/refine/search/node_solver.h"

namespace kith {

/// search() for a hard subproblem, which must be prepared.
void search_best_first(NodeSolver& solver, Subproblem root, uint64_t& bound, uint64_t until);

}  // namespace kith
