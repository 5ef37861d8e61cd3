// A largest community is seldom far from a good one: it trades a few dozen members for a few more.
// Among those who could take part in such a trade, the bound is tight and a search is short.
#pragma once

#include <cstdint>
#include <optional>

#include "query/src/refine/search/node_solver.h"

namespace kith {

/// The best community's members, and those who conflict with at most `radius` of them. It is empty
/// if no better community is among them, or if they are most of the root.
std::optional<Subproblem> neighbourhood_of_best(NodeSolver& solver, const Subproblem& root,
                                                uint32_t radius);

}  // namespace kith
