#pragma once

#include <cstdint>

#include "query/src/refine/search/node.h"

namespace kith {

/// Looks for a larger community by dropping users greedily, and never goes back.
void dive(NodeSolver& solver, Subproblem problem);

/// The same, led by the relaxation: it settles on those with the largest shares, a few at a time,
/// and drops whoever conflicts with them. Dives with different `seed`s differ.
void dive_by_shares(NodeSolver& solver, Node node, uint64_t seed);

}  // namespace kith
