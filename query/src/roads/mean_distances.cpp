#include "query/src/roads/mean_distances.h"

#include <algorithm>
#include <utility>

#include "layout/src/model/distance_scale.h"
#include "layout/src/model/group_into_lists.h"
#include "query/src/roads/line_distances.h"
#include "query/src/roads/spot_distances.h"

namespace kith {
namespace {

/// A trip as its source sees it, with the part of its mean that is known so far.
struct OpenTrip {
  uint32_t trip = 0;
  uint32_t target = 0;
  double sum = 0;
};

/// A source as one of its spots sees it.
struct SpotVisitor {
  uint32_t member = 0;
  double weight = 0;
};

class TripSums {
 public:
  /// Takes the trips whose numbers are `open`.
  TripSums(const VisitWeights& visitors, std::span<const Trip> trips,
           std::span<const uint32_t> open, Budget& budget, const RphastKernels& sweeps)
      : visitors_(visitors),
        budget_(budget),
        sweeps_(sweeps),
        sides_(visitors.spots.size()),
        means_(visitors.members.size()),
        mean_sweep_(visitors.members.size()) {
    std::vector<uint8_t> member_sides(visitors.members.size());
    trips_ = group_into_lists<OpenTrip>(visitors.members.size(), [&](auto add) {
      for (const uint32_t trip : open) {
        const auto [source, target] = trips[trip];
        add(source, {trip, target});
        member_sides[source] |= SpotDistances::kSource;
        member_sides[target] |= SpotDistances::kTarget;
      }
    });
    by_spot_ = group_into_lists<SpotVisitor>(visitors.spots.size(), [&](auto add) {
      for (uint32_t member = 0; member < visitors.members.size(); ++member) {
        for (const Share& share : visitors.members[member]) {
          sides_[share.spot] |= member_sides[member];
          if (!trips_[member].empty()) add(share.spot, {member, share.weight});
        }
      }
    });
    budget.spend(10 * (open.size() + visitors.members.items.size()));
  }

  /// Returns whether the radius left any of the hierarchy out.
  bool sweep_roads(float radius, UpwardArcs& hierarchy) {
    SpotDistances distances(visitors_.spots, sides_, radius, hierarchy, budget_, sweeps_);
    for_each_batch([&](std::span<const uint32_t> batch) {
      add_sweep(batch, [all = distances.from(batch)](std::span<const Share>) { return all; });
    });
    return distances.is_cut_short();
  }

  void sweep_straight_lines(bool on_globe) {
    LineDistances distances(visitors_.spots, on_globe, budget_, sweeps_);
    for_each_batch([&](std::span<const uint32_t> batch) {
      distances.set_sources(batch);
      add_sweep(batch, [&](std::span<const Share> targets) { return distances.to(targets); });
    });
  }

  std::span<const OpenTrip> trips() const { return trips_.items; }

 private:
  template <class Sweep>
  void for_each_batch(Sweep sweep) const {
    std::vector<uint32_t> sources;
    for (uint32_t spot = 0; spot < by_spot_.size(); ++spot) {
      if (!by_spot_[spot].empty()) sources.push_back(spot);
    }
    for (size_t first = 0; first < sources.size(); first += kLanes) {
      sweep(std::span(sources).subspan(first, std::min(kLanes, sources.size() - first)));
    }
  }

  /// distances_to(shares) gives the lanes by spot, of which it must have set those of the shares.
  template <class DistancesTo>
  void add_sweep(std::span<const uint32_t> sources, DistancesTo distances_to) {
    ++sweep_;
    for (size_t lane = 0; lane < sources.size(); ++lane) {
      uint64_t work = 0;
      for (const auto [member, weight] : by_spot_[sources[lane]]) {
        const std::span<OpenTrip> trips(trips_.items.data() + trips_.starts[member],
                                        trips_[member].size());
        for (OpenTrip& trip : trips) {
          if (mean_sweep_[trip.target] != sweep_) {
            mean_sweep_[trip.target] = sweep_;
            const std::span<const Share> shares = visitors_.members[trip.target];
            sweeps_.mean(shares, distances_to(shares), means_[trip.target]);
            work += 8 + 2 * shares.size();
          }
          trip.sum += weight * means_[trip.target][lane];
        }
        work += 4 + trips.size();
      }
      budget_.spend(work);
    }
  }

  const VisitWeights& visitors_;
  Budget& budget_;
  const RphastKernels& sweeps_;
  Lists<OpenTrip> trips_;  // by source
  Lists<SpotVisitor> by_spot_;
  std::vector<uint8_t> sides_;    // by spot
  std::vector<MeanLanes> means_;  // by member, as of the sweep in mean_sweep_
  std::vector<uint32_t> mean_sweep_;
  uint32_t sweep_ = 0;
};

}  // namespace

void choose_sources(const VisitWeights& visitors, std::span<Trip> trips) {
  std::vector<uint64_t> trip_counts(visitors.members.size());
  for (const Trip& trip : trips) {
    ++trip_counts[trip.source];
    ++trip_counts[trip.target];
  }
  // The source is whichever serves more trips for each spot that it adds.
  for (auto& [source, target] : trips) {
    if (trip_counts[source] * visitors.members[target].size() <
        trip_counts[target] * visitors.members[source].size()) {
      std::swap(source, target);
    }
  }
}

std::vector<double> mean_distances(const VisitWeights& visitors, std::span<const Trip> trips,
                                   double reach, UpwardArcs& hierarchy, Budget& budget,
                                   const RphastKernels& sweeps) {
  std::vector<double> distances(trips.size(), kInfinity);
  std::vector<uint32_t> open;
  for (uint32_t trip = 0; trip < trips.size(); ++trip) {
    const auto [source, target] = trips[trip];
    if (!visitors.members[source].empty() && !visitors.members[target].empty())
      open.push_back(trip);
  }
  const Routing routing = hierarchy.routing();
  for (const double radius : {reach, 3 * reach, kInfinity}) {
    if (open.empty()) break;
    TripSums sums(visitors, trips, open, budget, sweeps);
    bool cut_short = false;
    if (routing == Routing::TwoWay || routing == Routing::OneWay) {
      cut_short = sums.sweep_roads(static_cast<float>(radius), hierarchy);
    } else {
      sums.sweep_straight_lines(routing == Routing::StraightOnGlobe);
    }
    for (const OpenTrip& trip : sums.trips()) distances[trip.trip] = trip.sum;
    if (!cut_short) break;
    std::erase_if(open, [&](uint32_t trip) { return distances[trip] != kInfinity; });
  }
  return distances;
}

}  // namespace kith
