// The inner loops of road distances, for 16 sources at once. The vector version and the plain one
// do the same operations in the same order, so they give the same bits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "layout/src/model/lists.h"
#include "layout/src/model/upward_arcs.h"
#include "query/src/roads/visit_weights.h"

namespace kith {

inline constexpr size_t kLanes = 16;

/// One node's distance from each source.
struct alignas(64) Lanes : std::array<float, kLanes> {};
/// One member's mean distance from each source.
struct alignas(64) MeanLanes : std::array<double, kLanes> {};

using SpacePoint = std::array<double, 3>;
/// By axis, then source.
using SourcePoints = std::array<MeanLanes, 3>;

struct RphastKernels {
  /// Each of `nodes` in turn offers its distances along its arcs.
  void (*up)(const Lists<UpArc>& arcs, std::span<const uint32_t> nodes, Lanes* distances);
  /// Each of `nodes` in turn takes the best that the far ends of its arcs offer. A distance beyond
  /// the radius may not be the shortest, and becomes infinite.
  void (*down)(const Lists<UpArc>& arcs, float radius, std::span<const uint32_t> nodes,
               Lanes* distances);
  void (*mean)(std::span<const Share> shares, const Lanes* distances, MeanLanes& mean);
  /// Straight lines from the sources to one point. On the globe they are arcs between points of a
  /// sphere of diameter 1, in metres, and the result says whether all of them are right: the
  /// series that it takes holds up to 60 degrees.
  bool (*lines)(const SourcePoints& from, const SpacePoint& to, bool on_globe, Lanes& distances);

  static const RphastKernels& plain();
  /// With AVX2 where the processor has it.
  static const RphastKernels& fastest();
};

}  // namespace kith
