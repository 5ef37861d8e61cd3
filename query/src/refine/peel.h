#pragma once

#include <cstdint>
#include <span>

#include "query/src/context/budget.h"
#include "query/src/context/tie_graph.h"

namespace kith {

/// Peels the graph to its k-truss: removes friendships until each that is left lies in k - 2
/// triangles. Takes linear memory. If the budget stops it, the graph is no longer fit for use.
void peel(TieGraph& graph, uint32_t k, Budget& budget);

/// The size of the k-truss among these users of `graph`.
uint64_t count_ties(const TieGraph& graph, std::span<const UserId> users, uint32_t k);

}  // namespace kith
