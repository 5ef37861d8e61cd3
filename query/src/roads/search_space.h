#pragma once

#include <cstdint>
#include <span>

#include "layout/src/model/lists.h"
#include "layout/src/model/upward_arcs.h"
#include "query/src/context/budget.h"

namespace kith {

/// The part of the hierarchy that lies above some spots, as a small graph.
struct SearchSpace {
  /// The first nodes are the spots. One that is wanted has an arc to its road's a, and then one to
  /// its b. Every arc leads to a higher node.
  Lists<UpArc> arcs;
  /// Between two wanted spots that are no further apart than this, it holds a shortest route. It is
  /// infinite if the radius left nothing out.
  float radius = 0;
};

/// A spot is wanted unless its entry in `wanted` is 0.
SearchSpace select_search_space(std::span<const Spot> spots, std::span<const uint8_t> wanted,
                                float radius, UpwardArcs& hierarchy, Budget& budget);

}  // namespace kith
