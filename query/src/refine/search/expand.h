#pragma once

#include <vector>

#include "query/src/refine/search/node.h"

namespace kith {

/// Bounds a branch, and returns the branches that are left of it, which share their parent.
/// It lowers `branch.bound` as it goes, so a stop loses nothing of it.
std::vector<Branch> expand(NodeSolver& solver, Branch& branch);

}  // namespace kith
