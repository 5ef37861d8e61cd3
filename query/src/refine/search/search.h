#pragma once

#include <cstdint>

#include "query/src/refine/search/node_solver.h"

namespace kith {

/// Branch and bound for a largest community of `root`, which must know every conflict of distance.
/// It goes on until it is done, has too many open nodes, or the budget has spent `until`. All the
/// while it keeps `bound` at a size that no community of `root` exceeds, unless the best one does.
void search(NodeSolver& solver, Subproblem root, uint64_t& bound, uint64_t until = UINT64_MAX);

}  // namespace kith
