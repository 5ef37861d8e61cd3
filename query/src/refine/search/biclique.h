// Where every user of one side conflicts with every user of the other, a community leaves out one
// side or the other. Unlike a decision on one user, that drops many in both branches.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "query/src/refine/relax/linear_program.h"

namespace kith {

using Biclique = std::array<std::vector<Vertex>, 2>;

/// Up to `most` bicliques of conflicts among the living who are not forced, first those whose sides
/// both hold many shares. They are grown from `users`, who are tried in order.
std::vector<Biclique> find_bicliques(std::vector<Vertex> users, size_t most,
                                     const Subproblem& problem, const LinearProgram& program,
                                     const Reducer& reducer);

}  // namespace kith
