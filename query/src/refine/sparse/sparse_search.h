// The search among more users than the bit matrices hold. Its memory is linear in their
// friendships.
#pragma once

#include <cstdint>
#include <span>

#include "query/src/refine/candidates.h"
#include "query/src/refine/search/node_solver.h"

namespace kith {

/// As search(), for any number of candidates.
void search_sparsely(const Candidates& candidates, NodeSolver& solver, uint64_t& bound);

/// Looks for a larger community by dropping users, and seldom goes back. The `limits` must be all
/// that the query has. Returns those who were left when it ended.
TieGraph dive_sparsely(Candidates candidates, NodeSolver& solver, ScanLimits limits = {});

/// Of the candidates who were not `kept`, the one on whom those most depended who were then lost as
/// well: who are kept, but not `left`.
Vertex most_missed(const Candidates& candidates, std::span<const Vertex> kept,
                   const TieGraph& left);

}  // namespace kith
