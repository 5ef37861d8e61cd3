#pragma once

#include <vector>

#include "query/src/refine/search/node.h"

namespace kith {

/// Bounds a branch, and returns the branches that are left of it, which share their parent.
std::vector<Branch> expand(NodeSolver& solver, const Branch& branch);

}  // namespace kith
