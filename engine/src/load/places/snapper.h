#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/places/places.h"
#include "storage/src/layout/roads/nearest_road.h"

namespace kith {

struct Snapped {
  Place place;
  /// How far the point is from the road, in metres or planar units.
  double moved = 0;
};

/// Moves points to the nearest road that takes check-ins, and to a last resort only if no other is
/// within the limit. Where there are no roads, points stay as they are. Thread-safe.
class Snapper {
 public:
  /// The roads must be clean and outlive this. `limit` may be infinite.
  Snapper(const RoadNetwork& roads, double limit);

  /// Nothing if there are roads, and none is within the limit.
  std::optional<Snapped> snap(Point point) const;

  const RoadParts& parts() const { return parts_; }

 private:
  /// Each leaf of the tree is a run of these roads.
  struct RoadTree {
    std::vector<uint32_t> roads;
    std::vector<Box> boxes;
    BoxTree shape{0, 0};
  };

  RoadTree pack(bool last_resorts) const;
  void search(const RoadTree& tree, NearestRoad& nearest) const;

  const RoadNetwork& roads_;
  double limit_;
  RoadParts parts_;
  RoadTree ordinary_;
  RoadTree last_resorts_;
};

}  // namespace kith
