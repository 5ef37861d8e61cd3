// The search among more users than the bit matrices hold. Its memory is linear in their
// friendships.
#pragma once

#include <cstdint>
#include <span>

#include "query/src/refine/search/node_solver.h"
#include "query/src/refine/sparse/conflict_scan.h"

namespace kith {

/// As search(), for any number of candidates.
void search_sparsely(const Candidates& candidates, NodeSolver& solver, uint64_t& bound);

// The parts of search_sparsely(). Each has a file of its own.

/// Every member meets the limits with the whole community. This drops users who meet them with at
/// most `floor`, themselves included, though it may miss some, and lowers `bound` to those who are
/// left. Returns false if no community is larger than `floor`.
bool drop_by_reach(Candidates& candidates, uint64_t floor, uint64_t& bound, ScanLimits limits = {});

/// Looks for a larger community by dropping users, and seldom goes back. The `limits` must be all
/// that the query has. Returns those who were left when it ended.
TieGraph dive_sparsely(Candidates candidates, NodeSolver& solver, ScanLimits limits = {});

/// Of the candidates who were not `kept`, the one on whom those most depended who were then lost as
/// well: who are kept, but not `left`.
Vertex most_missed(const Candidates& candidates, std::span<const Vertex> kept,
                   const TieGraph& left);

}  // namespace kith
