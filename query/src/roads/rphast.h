// The inner loops of road distances, for 16 sources at once. The vector version and the plain one
// do the same operations in the same order, so they give the same bits.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "query/src/roads/visit_weights.h"
#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

inline constexpr size_t kLanes = 16;

/// One node's distance from each source.
struct alignas(64) Lanes : std::array<float, kLanes> {};
/// One member's mean distance from each source.
struct alignas(64) MeanLanes : std::array<double, kLanes> {};

using SpacePoint = std::array<double, 3>;
/// By axis, then source.
using SourcePoints = std::array<MeanLanes, 3>;

/// A spot as one sweep comes to it: from either end of its road, or from a source on that road.
struct Approach {
  /// The road's ends, as nodes of the sweep.
  uint32_t a = 0;
  uint32_t b = 0;
  float from_a = 0;
  float from_b = 0;
  /// As in Spot.
  double along = 0;
  /// The whole road's cost to the sweep, in each direction.
  float towards_b = 0;
  float towards_a = 0;
};

/// Where on the roads the sources lie, by lane.
struct SourceRoads {
  alignas(64) std::array<uint32_t, kLanes> a{};
  std::array<uint32_t, kLanes> b{};
  MeanLanes along{};
};

/// What the sweeps over the road nodes leave for the last step, to the spots.
struct SweptRoads {
  struct Way {
    const Lanes* nodes = nullptr;
    const Approach* approaches = nullptr;  // by spot
  };

  SourceRoads sources;
  Way there;
  /// Set only where roads have directions. Then a distance is the mean of the two ways.
  Way back;
  /// As in a sweep, a way that is longer becomes infinite.
  float radius = 0;
};

/// What a read at a random place of an array this large adds to a Budget's work, even if it is
/// prefetched. It is nothing within the processor's nearer caches.
constexpr uint64_t work_of_random_read(size_t bytes) { return std::min<size_t>(bytes >> 20, 16); }

struct RphastKernels {
  /// Each of `nodes` in turn offers its distances along its arcs.
  void (*up)(const Lists<UpArc>& arcs, std::span<const uint32_t> nodes, Lanes* distances);
  /// Each of `nodes` in turn takes the best that the far ends of its arcs offer. A distance beyond
  /// the radius may not be the shortest, and becomes infinite.
  void (*down)(const Lists<UpArc>& arcs, float radius, std::span<const uint32_t> nodes,
               Lanes* distances);
  /// Sets the distances of these spots.
  void (*arrive)(const SweptRoads& roads, std::span<const uint32_t> spots, Lanes* distances);
  void (*mean)(std::span<const Share> shares, const Lanes* distances, MeanLanes& mean);
  /// The same as `arrive` and then `mean`, without storing the spots' distances.
  void (*mean_on_arrival)(const SweptRoads& roads, std::span<const Share> shares, MeanLanes& mean);
  /// Straight lines from the sources to one point. On the globe they are arcs between points of a
  /// sphere of diameter 1, in metres, and the result says whether all of them are right: the
  /// series that it takes holds up to 60 degrees.
  bool (*lines)(const SourcePoints& from, const SpacePoint& to, bool on_globe, Lanes& distances);

  static const RphastKernels& plain();
  /// With AVX2 where the processor has it.
  static const RphastKernels& fastest();
};

}  // namespace kith
