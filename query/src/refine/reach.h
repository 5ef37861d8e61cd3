#pragma once

#include <cstdint>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/context/tie_graph.h"

namespace kith {

/// A member has the whole community within max_hops. This leaves out users who have no more than
/// `floor` that near, themselves included, though not all of them. The rest ascend.
std::vector<Vertex> users_who_reach_more(const TieGraph& graph, uint32_t max_hops, uint64_t floor,
                                         Budget& budget);

}  // namespace kith
