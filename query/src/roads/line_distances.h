#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "layout/src/model/upward_arcs.h"
#include "query/src/context/budget.h"
#include "query/src/roads/rphast.h"

namespace kith {

/// Great-circle or planar distances between spots, 16 sources at a time. A sweep reaches all its
/// targets anyway, but a line is measured only if it is asked for.
class LineDistances {
 public:
  LineDistances(std::span<const Spot> spots, bool on_globe, Budget& budget,
                const RphastKernels& kernels);

  /// From 1 to kLanes of them.
  void set_sources(std::span<const uint32_t> sources);
  /// By spot, with a lane for each source. Only the targets' entries are set.
  const Lanes* to(std::span<const Share> targets);

 private:
  void measure_long_arcs(uint32_t target);

  SourcePoints sources_{};
  bool on_globe_;
  Budget& budget_;
  const RphastKernels& kernels_;
  /// By spot. On the globe, the chord between two of them is the root of their haversine.
  std::vector<SpacePoint> points_;
  std::vector<Lanes> distances_;  // by spot, as of the batch in measured_in_
  std::vector<uint32_t> measured_in_;
  uint32_t batch_ = 0;
};

}  // namespace kith
