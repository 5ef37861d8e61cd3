#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/model/numbering.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

/// The part of a member's check-ins that falls on one spot.
struct Share {
  uint32_t spot = 0;
  double weight = 0;
};

/// Those among whom distances are wanted, and the spots that they visit, each spot once.
struct VisitWeights {
  std::vector<Spot> spots;
  /// A member's weights add up to 1. A user without check-ins has none.
  Lists<Share> members;

  /// Members 0 to `size` - 1. Asks for each member's visits, and then for each place's spot, once
  /// and in ascending order.
  static VisitWeights gather(size_t size,
                             const std::function<std::span<const Visit>(size_t)>& visits_of,
                             const std::function<Spot(PlaceId)>& spot_of);

  /// Numbers the member's spots as `places` numbers their places. The caller adds the new spots.
  void add_member(std::span<const Visit> visits, Numbering& places);
  /// Adds a member who is always at this spot, and returns their number.
  uint32_t add_point(const Spot& spot);
};

}  // namespace kith
