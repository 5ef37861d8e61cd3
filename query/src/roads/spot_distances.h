#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "layout/src/model/upward_arcs.h"
#include "query/src/context/budget.h"
#include "query/src/roads/rphast.h"
#include "query/src/roads/search_space.h"

namespace kith {

/// Road distances from some spots to others, 16 sources at a time.
class SpotDistances {
 public:
  /// Flags for a spot: the sides of a route on which it may lie.
  static constexpr uint8_t kSource = 1;
  static constexpr uint8_t kTarget = 2;

  /// `sides` is by spot. The spots must outlive this.
  SpotDistances(std::span<const Spot> spots, std::vector<uint8_t> sides, float radius,
                UpwardArcs& hierarchy, Budget& budget, const RphastKernels& sweeps);

  /// If so, an infinite distance may only be one beyond the radius.
  bool is_cut_short() const { return std::isfinite(space_.radius); }

  /// By target spot, with a lane for each of up to kLanes sources. Valid until the next call.
  const Lanes* from(std::span<const uint32_t> sources);

 private:
  void plan_sweeps(std::vector<uint8_t> sides);
  void go_along_own_road(uint32_t source, size_t lane);

  std::span<const Spot> spots_;
  Budget& budget_;
  const RphastKernels& sweeps_;
  SearchSpace space_;
  /// The nodes above a source, ascending, and those above a target, descending.
  std::vector<uint32_t> climb_;
  std::vector<uint32_t> descent_;
  uint64_t work_per_sweep_ = 0;
  /// Chains of the spots whose roads start at one node.
  std::vector<uint32_t> first_spot_at_;
  std::vector<uint32_t> next_spot_;
  std::vector<Lanes> distances_;
};

}  // namespace kith
