// The inner loops of road distances, for 16 sources at once. The vector version and the plain one
// do the same operations in the same order, so they give the same bits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "query/src/roads/search_space.h"
#include "query/src/roads/visit_weights.h"

namespace kith {

inline constexpr size_t kLanes = 16;

/// One node's distance from each source.
struct alignas(64) Lanes : std::array<float, kLanes> {};
/// One member's mean distance from each source.
struct alignas(64) MeanLanes : std::array<double, kLanes> {};

struct RphastKernels {
  /// Each of `nodes` in turn offers its distances along its arcs.
  void (*up)(const SearchSpace& space, std::span<const uint32_t> nodes, Lanes* distances);
  /// Each of `nodes` in turn takes the best that the far ends of its arcs offer. A distance beyond
  /// the space's radius may not be the shortest, and becomes infinite.
  void (*down)(const SearchSpace& space, std::span<const uint32_t> nodes, Lanes* distances);
  void (*mean)(std::span<const Share> shares, const Lanes* distances, MeanLanes& mean);

  static const RphastKernels& plain();
  /// With AVX2 where the processor has it.
  static const RphastKernels& fastest();
};

}  // namespace kith
