#pragma once

#include <cstdint>
#include <tuple>

#include "query/src/layout/distance_scale.h"

namespace kith {

/// The manifest's part on roads, check-ins and distances.
struct RoadLayout {
  bool on_globe = false;
  uint64_t nodes = 0;
  uint64_t roads = 0;
  uint64_t checkins = 0;
  DistanceScale scale;

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.on_globe, self.nodes, self.roads, self.checkins, self.scale);
  }
};

}  // namespace kith
