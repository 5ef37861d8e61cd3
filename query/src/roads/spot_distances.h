#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/roads/rphast.h"
#include "query/src/roads/search_space.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

/// Road distances from some spots to others, 16 sources at a time. Where roads have directions,
/// each is the mean of the way there and the way back. The sweeps cover the road nodes, and the
/// last step, to a spot, is taken only if it is asked for.
class SpotDistances {
 public:
  /// Flags for a spot: the sides of a route on which it may lie.
  static constexpr uint8_t kSource = 1;
  static constexpr uint8_t kTarget = 2;

  /// `sides` is by spot.
  SpotDistances(std::span<const Spot> spots, std::span<const uint8_t> sides, float radius,
                UpwardArcs& hierarchy, Budget& budget, const RphastKernels& kernels);

  /// If so, an infinite distance may only be one beyond the radius.
  bool is_cut_short() const { return std::isfinite(space_.radius); }

  /// What set_sources() costs.
  uint64_t work_per_batch() const { return work_per_batch_; }

  /// From 1 to kLanes of them. `shares` is about how many mean() will be given before the next.
  void set_sources(std::span<const uint32_t> sources, uint64_t shares);
  /// A target's mean distance from each source. Returns the work that it took.
  uint64_t mean(std::span<const Share> shares, MeanLanes& mean) const;

 private:
  /// The routes from the sources to the targets, or those that come back, followed in reverse.
  struct Sweep {
    bool comes_back = false;
    /// The road nodes above a source, ascending, and those above a target, descending.
    std::vector<uint32_t> climb;
    std::vector<uint32_t> descent;
    std::vector<Approach> approaches;  // by spot
    std::vector<Lanes> distances;      // by road node
  };

  /// The arcs between the sources and what lies above them, or else those of the targets.
  const Ascent& ascent_of(const Sweep& sweep, uint8_t side) const;
  std::vector<uint32_t> nodes_above(const Sweep& sweep, std::span<const uint8_t> sides,
                                    uint8_t side) const;
  void plan(Sweep& sweep, std::span<const Spot> spots, std::span<const uint8_t> sides);
  void run(Sweep& sweep, std::span<const uint32_t> sources);

  SweptRoads swept_;
  Budget& budget_;
  const RphastKernels& kernels_;
  bool one_way_;
  SearchSpace space_;
  std::vector<Sweep> sweeps_;
  uint64_t work_per_batch_ = 0;
  uint64_t work_per_arrival_ = 0;
  uint64_t work_per_stored_share_ = 0;
  std::vector<uint32_t> targets_;
  /// By spot, if this batch has stored the targets' distances.
  std::vector<Lanes> distances_;
  bool has_stored_ = false;
};

}  // namespace kith
