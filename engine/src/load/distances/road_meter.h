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
#include "storage/src/layout/model/numbering.h"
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

/// Pairs of users to be measured in one pass. Memory goes mostly to their distinct places.
class TripBatch {
 public:
  /// A pass takes about 16 MB when it is full.
  static constexpr size_t kMostPlaces = 32'768;
  static constexpr size_t kMostVisitsAndTrips = 200'000;

  explicit TripBatch(const RoadMeter& meter) : meter_(meter) {}

  void add(uint32_t source, uint32_t target) { trips_.push_back({join(source), join(target)}); }
  bool is_full() const {
    return places_.size() >= kMostPlaces ||
           visitors_.members.items.size() + trips_.size() >= kMostVisitsAndTrips;
  }
  /// In the order in which they were added.
  std::vector<double> measure(double reach, Budget& budget) {
    visitors_.spots.reserve(places_.size());
    for (const uint32_t place : places_.keys().subspan(visitors_.spots.size())) {
      visitors_.spots.push_back(meter_.spot_of(PlaceId{place}));
    }
    return meter_.measure(visitors_, trips_, reach, budget);
  }

 private:
  uint32_t join(uint32_t user) {
    const uint32_t known = users_.size();
    const uint32_t member = users_.number_of(user);
    if (member == known) visitors_.add_member(meter_.network().visits[user], places_);
    return member;
  }

  const RoadMeter& meter_;
  Numbering users_;
  Numbering places_;
  VisitWeights visitors_;
  std::vector<Trip> trips_;
};

/// Measures `pairs` from the first on, and returns how many got their `distance` before the `work`
/// was used up. users_of(i) gives the two users of a pair, and is called in ascending order.
template <class Pair, class UsersOf>
size_t measure_pairs(const RoadMeter& meter, double reach, uint64_t work, const Workers& workers,
                     std::vector<Pair>& pairs, UsersOf users_of) {
  Budget budget(work / Budget::kWorkPerStep, {}, {});
  const DistanceScale scale = meter.scale();
  size_t measured = 0;
  try {
    while (measured < pairs.size()) {
      workers.check_stop();
      TripBatch batch(meter);
      for (size_t next = measured; next < pairs.size() && !batch.is_full(); ++next) {
        const auto [source, target] = users_of(next);
        batch.add(source, target);
      }
      for (const double distance : batch.measure(reach, budget))
        pairs[measured++].distance = scale.encode(distance);
    }
  } catch (const Stopped&) {
    return measured;
  }
  return measured;
}

}  // namespace kith
