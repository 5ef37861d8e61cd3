// Promising parts of a graph that is too large to search, or to search at once. Both need a graph
// that has the required users, and take linear memory.
#pragma once

#include <cstddef>
#include <vector>

#include "query/src/budget.h"
#include "query/src/criteria.h"
#include "query/src/tie_graph.h"

namespace kith {

/// Up to `size` users, ascending. It grows from the required ones, always by the user with the most
/// ties into it.
std::vector<Vertex> densest_part(const TieGraph& graph, const Criteria& criteria, size_t size,
                                 Budget& budget);

/// A set that has the required users and meets the truss and hop rules, or none. It is everyone
/// within half of max_hops of a well-connected user, or of two who are tied.
std::vector<UserId> ball_around_hub(const TieGraph& graph, const Criteria& criteria,
                                    Budget& budget);

}  // namespace kith
