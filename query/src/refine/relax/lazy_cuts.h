// Rows for a solution that is nearly whole, and yet no community.
//
// The support cuts look at the triangles of a path's first tie alone. Here the whole set is peeled,
// which also shows the ties that fall further along, and those that fall because others did. A tie
// that fell comes back only with an outsider who closes a triangle on it, or on another fallen tie
// of its triangles.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "query/src/refine/relax/linear_program.h"

namespace kith {

struct LazyOutcome {
  size_t rows_added = 0;
  /// For each pair that fails but breaks no row, those of the two and of their supporters whose
  /// shares are split. Only branching can help there.
  std::vector<Vertex> torn;
};

/// Looks at the paths from and to each of `users` in `peeled`, which is some of `problem` after
/// Reducer::peel(). Two who fail with no supporter are made to conflict.
LazyOutcome add_lazy_cuts(std::span<const Vertex> users, const Subproblem& peeled,
                          Subproblem& problem, LinearProgram& program, Reducer& reducer);

}  // namespace kith
