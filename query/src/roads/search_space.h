#pragma once

#include <cstdint>
#include <span>

#include "query/src/context/budget.h"
#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

/// The arcs above some spots, for routes in one direction.
struct Ascent {
  /// A spot that is wanted has an arc to its road's a, and then one to its b, of infinite length if
  /// that way is closed.
  Lists<UpArc> spots;
  /// Every arc leads to a higher node.
  Lists<UpArc> nodes;
};

/// The part of the hierarchy that lies above some spots, as a small graph.
struct SearchSpace {
  Ascent leaving;
  /// For routes that come down to the spots. Empty where roads run both ways.
  Ascent arriving;
  /// Between two wanted spots that are no further apart than this, it holds a shortest route. It is
  /// infinite if the radius left nothing out.
  float radius = 0;
};

/// The cost of this share of a road. Going nowhere is free, even where the road is closed.
inline float cost_of_share(double share, float cost) {
  return share > 0 ? static_cast<float>(share * cost) : 0;
}

/// A spot is wanted unless its entry in `wanted` is 0.
SearchSpace select_search_space(std::span<const Spot> spots, std::span<const uint8_t> wanted,
                                float radius, UpwardArcs& hierarchy, Budget& budget);

}  // namespace kith
