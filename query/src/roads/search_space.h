#pragma once

#include <span>

#include "query/src/budget.h"
#include "query/src/lists.h"
#include "query/src/roads/upward_arcs.h"

namespace kith {

/// The part of the hierarchy that lies above some spots, as a small graph that holds a shortest
/// route between any two of them. Its first nodes are the spots, each with an arc to its road's a
/// and one to its b. Every arc leads to a higher node.
Lists<UpArc> select_search_space(std::span<const Spot> spots, UpwardArcs& hierarchy,
                                 Budget& budget);

}  // namespace kith
