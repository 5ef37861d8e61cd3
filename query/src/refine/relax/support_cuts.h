// Rows that make users pay for those on whom their triangles and paths lean.
//
// Suppose that two users who have shares fail a limit on paths among those who have shares. Every
// path that meets the limit then begins with a tie that needs others for its triangles, or leaves
// those who have shares at some first user. A community that has both users has one of these
// *supporters*. This extends the separator inequalities of integer programs for s-clubs.
#pragma once

#include <span>
#include <vector>

#include "query/src/refine/relax/linear_program.h"

namespace kith {

/// Looks at the paths from and to each of `users`, who may begin only with those whose share is
/// above `least_share`. Two who fail with no supporter are made to conflict. Returns those of
/// `users` for whom it added a row.
std::vector<Vertex> add_support_cuts(std::span<const Vertex> users, float least_share,
                                     Subproblem& problem, LinearProgram& program, Reducer& reducer);

}  // namespace kith
