#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/roads/rphast.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

/// Great-circle or planar distances between spots, 16 sources at a time. A line is measured only
/// if it is asked for.
class LineDistances {
 public:
  LineDistances(std::span<const Spot> spots, bool on_globe, Budget& budget,
                const RphastKernels& kernels);

  /// What set_sources() costs.
  static uint64_t work_per_batch() { return kLanes; }

  /// These two are as in SpotDistances.
  void set_sources(std::span<const uint32_t> sources, uint64_t shares);
  uint64_t mean(std::span<const Share> shares, MeanLanes& mean);

 private:
  void measure_long_arcs(uint32_t target);

  SourcePoints sources_{};
  bool on_globe_;
  const RphastKernels& kernels_;
  /// By spot. On the globe, the chord between two of them is the root of their haversine.
  std::vector<SpacePoint> points_;
  std::vector<Lanes> distances_;  // by spot, as of the batch in measured_in_
  std::vector<uint32_t> measured_in_;
  uint32_t batch_ = 0;
};

}  // namespace kith
