#pragma once

#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/hierarchy/contraction.h"
#include "query/src/context/budget.h"
#include "query/src/roads/mean_distances.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/roads/checkins.h"

namespace kith {

/// Mean distances over the network in memory, by the code that queries use on pages. Thread-safe.
class RoadMeter {
 public:
  RoadMeter(const Network& network, const RoadHierarchy& hierarchy)
      : network_(network),
        hierarchy_(hierarchy),
        longest_route_(has_roads() ? hierarchy.longest_route : longest_line(network)) {}

  const Network& network() const { return network_; }
  bool has_roads() const { return !network_.roads.roads.empty(); }
  DistanceScale scale() const { return DistanceScale::up_to(longest_route_); }

  double longest_route() const { return longest_route_; }

  Spot spot_of(PlaceId place) const {
    return spot_on(network_.roads, network_.places[number(place)], hierarchy_.rank);
  }

  VisitWeights gather(std::span<const uint32_t> users) const {
    return VisitWeights::gather(
        users.size(), [&](size_t member) { return network_.visits[users[member]]; },
        [&](PlaceId place) { return spot_of(place); });
  }

  std::vector<double> measure(const VisitWeights& visitors, std::span<const Trip> trips,
                              double reach, Budget& budget,
                              const RphastKernels& sweeps = RphastKernels::fastest()) const {
    ArcsInMemory arcs(hierarchy_.arcs,
                      routing_of(has_roads(), network_.roads.one_way, network_.roads.on_globe));
    return mean_distances(visitors, trips, reach, arcs, budget, sweeps);
  }

 private:
  class ArcsInMemory final : public UpwardArcs {
   public:
    ArcsInMemory(const UpwardLists& arcs, Routing routing) : arcs_(arcs), routing_(routing) {}
    Routing routing() const override { return routing_; }
    NodeArcs from(uint32_t rank) override { return arcs_.of(rank); }

   private:
    const UpwardLists& arcs_;
    Routing routing_;
  };

  static double longest_line(const Network& network) {
    if (network.roads.on_globe) return std::numbers::pi * kEarthRadius;
    if (network.places.empty()) return 0;
    const Box box = box_around(network.places, &Place::point);
    return straight_line(box.low, box.high, false);
  }

  const Network& network_;
  const RoadHierarchy& hierarchy_;
  double longest_route_;
};

}  // namespace kith
