#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/hierarchy/contraction.h"
#include "layout/src/model/distance_scale.h"
#include "query/src/context/budget.h"
#include "query/src/roads/mean_distances.h"

namespace kith {

/// Mean distances over the network in memory, by the code that queries use on pages. Thread-safe.
class RoadMeter {
 public:
  RoadMeter(const Network& network, const RoadHierarchy& hierarchy)
      : network_(network), hierarchy_(hierarchy) {}

  const Network& network() const { return network_; }
  DistanceScale scale() const { return DistanceScale::up_to(hierarchy_.longest_route); }

  double longest_route() const { return hierarchy_.longest_route; }

  Spot spot_of(PlaceId id) const {
    const Place& place = network_.places[number(id)];
    const Road& road = network_.roads.roads[place.road];
    return {hierarchy_.rank[number(road.a)], hierarchy_.rank[number(road.b)], place.along,
            static_cast<float>(road.length)};
  }

  VisitWeights gather(std::span<const uint32_t> users) const {
    return VisitWeights::gather(
        users.size(), [&](size_t member) { return network_.visits[users[member]]; },
        [&](PlaceId place) { return spot_of(place); });
  }

  std::vector<double> measure(const VisitWeights& visitors, std::span<const Trip> trips,
                              double reach, Budget& budget,
                              const RphastKernels& sweeps = RphastKernels::fastest()) const {
    ArcsInMemory arcs(hierarchy_.arcs);
    return mean_distances(visitors, trips, reach, arcs, budget, sweeps);
  }

 private:
  class ArcsInMemory final : public UpwardArcs {
   public:
    explicit ArcsInMemory(const Lists<UpArc>& arcs) : arcs_(arcs) {}
    std::span<const UpArc> from(uint32_t rank) override { return arcs_[rank]; }

   private:
    const Lists<UpArc>& arcs_;
  };

  const Network& network_;
  const RoadHierarchy& hierarchy_;
};

}  // namespace kith
