#pragma once

#include <cstddef>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/context/tie_graph.h"

namespace kith {

/// Up to `size` users, ascending. It grows from the required ones, which the graph must have,
/// always by the user with the most ties into it.
std::vector<Vertex> densest_part(const TieGraph& graph, const Criteria& criteria, size_t size,
                                 Budget& budget);

}  // namespace kith
