// Who stands between a subproblem's bound and a community.
//
// Among hundreds of users, the colouring is close to the largest set without a known conflict. But
// that set is seldom a community: its triangles and paths run through users whom it leaves out. So
// the users to decide on are those who both support it and clash with it.
#pragma once

#include <cstdint>
#include <vector>

#include "query/src/refine/search/node_solver.h"

namespace kith {

/// A living user who has a conflict.
struct Contender {
  Vertex user = 0;
  uint32_t conflicts = 0;
  /// Their conflicts with a large set that has none among itself. 0 for its own members.
  uint32_t clashes = 0;
  /// For each member of that set whom they are tied to, their share of that member's ties.
  float support = 0;
};

/// Right after the subproblem was settled.
std::vector<Contender> survey(const NodeSolver& solver, const Subproblem& problem);

}  // namespace kith
