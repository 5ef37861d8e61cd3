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

/// Road distances from some spots to others, 16 sources at a time. Where roads have directions,
/// each is the mean of the way there and the way back.
class SpotDistances {
 public:
  /// Flags for a spot: the sides of a route on which it may lie.
  static constexpr uint8_t kSource = 1;
  static constexpr uint8_t kTarget = 2;

  /// `sides` is by spot. The spots must outlive this.
  SpotDistances(std::span<const Spot> spots, std::span<const uint8_t> sides, float radius,
                UpwardArcs& hierarchy, Budget& budget, const RphastKernels& kernels);

  /// If so, an infinite distance may only be one beyond the radius.
  bool is_cut_short() const { return std::isfinite(space_.radius); }

  /// By target spot, with a lane for each of up to kLanes sources. Valid until the next call.
  const Lanes* from(std::span<const uint32_t> sources);

 private:
  /// The routes from the sources to the targets, or those that come back, followed in reverse.
  struct Sweep {
    bool comes_back = false;
    /// The nodes above a source, ascending, and those above a target, descending.
    std::vector<uint32_t> climb;
    std::vector<uint32_t> descent;
    std::vector<Lanes> distances;
  };

  /// The arcs between the sources and what lies above them, or else those of the targets.
  const Lists<UpArc>& arcs_of(const Sweep& sweep, uint8_t side) const;
  std::vector<uint32_t> nodes_above(const Sweep& sweep, std::span<const uint8_t> sides,
                                    uint8_t side) const;
  void plan(Sweep& sweep, std::span<const uint8_t> sides);
  void run(Sweep& sweep, std::span<const uint32_t> sources);
  void go_along_own_road(Sweep& sweep, uint32_t source, size_t lane);

  std::span<const Spot> spots_;
  Budget& budget_;
  const RphastKernels& kernels_;
  bool one_way_;
  SearchSpace space_;
  Sweep there_;
  Sweep back_{.comes_back = true};
  uint64_t work_per_batch_ = 0;
  /// Chains of the spots whose roads start at one node.
  std::vector<uint32_t> first_spot_at_;
  std::vector<uint32_t> next_spot_;
};

}  // namespace kith
