#include "query/src/roads/mean_distances.h"

#include <algorithm>
#include <utility>

#include "query/src/roads/line_distances.h"
#include "query/src/roads/spot_distances.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/lists.h"

namespace kith {
namespace {

/// A trip as its source sees it, with the part of its mean that is known so far.
struct OpenTrip {
  uint32_t trip = 0;
  uint32_t target = 0;
  double sum = 0;
};

/// The part of a source's check-ins that one lane of a batch stands for.
struct LaneShare {
  uint32_t member = 0;
  uint32_t lane = 0;
  double weight = 0;
};

/// The sources' spots, dealt into batches of kLanes.
struct Batches {
  std::vector<uint32_t> spots;
  /// By batch, in ascending order of member.
  Lists<LaneShare> shares;
};

constexpr uint64_t kWorkPerListedItem = 15;
constexpr uint64_t kWorkPerMean = 15;
constexpr uint64_t kUsualWorkPerShare = 3;
constexpr uint64_t kWorkPerTripInBatch = 2;

/// Calls visit(shares) with each member's part of a batch.
template <class Visitor>
void for_each_source(std::span<const LaneShare> batch, Visitor visit) {
  for (auto first = batch.begin(), end = first; first != batch.end(); first = end) {
    while (end != batch.end() && end->member == first->member) ++end;
    visit(std::span(first, end));
  }
}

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
        mean_sweep_(visitors.members.size()),
        shares_wanted_by_(visitors.members.size()) {
    std::vector<uint8_t> member_sides(visitors.members.size());
    trips_ = group_into_lists<OpenTrip>(visitors.members.size(), [&](auto add) {
      for (const uint32_t trip : open) add(trips[trip].source, {trip, trips[trip].target});
    });
    for (uint32_t source = 0; source < trips_.size(); ++source) {
      for (const OpenTrip& trip : trips_[source]) {
        member_sides[source] |= SpotDistances::kSource;
        member_sides[trip.target] |= SpotDistances::kTarget;
        shares_wanted_by_[source] += visitors.members[trip.target].size();
      }
    }
    for (uint32_t member = 0; member < visitors.members.size(); ++member) {
      const std::span<const Share> shares = visitors.members[member];
      for (const Share& share : shares) sides_[share.spot] |= member_sides[member];
      if ((member_sides[member] & SpotDistances::kTarget) != 0) target_shares_ += shares.size();
    }
    budget.spend(kWorkPerListedItem * (open.size() + visitors.members.items.size()));
  }

  /// Returns whether the radius left any of the hierarchy out.
  bool sweep_roads(float radius, UpwardArcs& hierarchy) {
    SpotDistances distances(visitors_.spots, sides_, radius, hierarchy, budget_, sweeps_);
    sweep(distances);
    return distances.is_cut_short();
  }

  void sweep_straight_lines(bool on_globe) {
    LineDistances distances(visitors_.spots, on_globe, budget_, sweeps_);
    sweep(distances);
  }

  std::span<const OpenTrip> trips() const { return trips_.items; }

 private:
  /// Source by source. If `spots_once`, a spot that has a lane already gets no other.
  Batches deal(bool spots_once) const {
    constexpr uint32_t kNoLane = UINT32_MAX;
    Batches batches;
    std::vector<uint32_t> lane_of(visitors_.spots.size(), kNoLane);
    std::vector<LaneShare> shares;
    for (uint32_t member = 0; member < trips_.size(); ++member) {
      if (trips_[member].empty()) continue;
      for (const Share& share : visitors_.members[member]) {
        if (!spots_once || lane_of[share.spot] == kNoLane) {
          lane_of[share.spot] = static_cast<uint32_t>(batches.spots.size());
          batches.spots.push_back(share.spot);
        }
        shares.push_back({member, lane_of[share.spot], share.weight});
      }
    }
    const size_t count = (batches.spots.size() + kLanes - 1) / kLanes;
    batches.shares = group_into_lists<LaneShare>(count, [&](auto add) {
      for (const auto& [member, lane, weight] : shares) {
        add(lane / kLanes, {member, static_cast<uint32_t>(lane % kLanes), weight});
      }
    });
    return batches;
  }

  /// At most so many shares go into a batch's means.
  uint64_t shares_wanted_in(std::span<const LaneShare> batch) const {
    uint64_t wanted = 0;
    for_each_source(batch, [&](auto own) { wanted += shares_wanted_by_[own.front().member]; });
    return std::min(wanted, target_shares_);
  }

  uint64_t estimate_work(const Batches& batches, uint64_t work_per_batch) const {
    uint64_t work = 0;
    for (size_t batch = 0; batch < batches.shares.size(); ++batch) {
      work += work_per_batch + kUsualWorkPerShare * shares_wanted_in(batches.shares[batch]);
      for_each_source(batches.shares[batch], [&](auto own) {
        work += kWorkPerTripInBatch * trips_[own.front().member].size();
      });
    }
    return work;
  }

  // Each spot once makes the fewest batches. But it scatters a source over many of them, and each
  // takes the means of all that source's targets, which is wasteful where trips are sparse.
  template <class Meter>
  void sweep(Meter& distances) {
    Batches batches = deal(true);
    if (batches.spots.size() < batches.shares.items.size()) {
      Batches apart = deal(false);
      const uint64_t work = distances.work_per_batch();
      if (estimate_work(apart, work) < estimate_work(batches, work)) batches = std::move(apart);
    }
    for (size_t batch = 0; batch < batches.shares.size(); ++batch) {
      const auto rest = std::span(batches.spots).subspan(batch * kLanes);
      distances.set_sources(rest.first(std::min(kLanes, rest.size())),
                            shares_wanted_in(batches.shares[batch]));
      ++sweep_;
      for_each_source(batches.shares[batch],
                      [&](std::span<const LaneShare> own) { add_to_trips(own, distances); });
    }
  }

  template <class Meter>
  void add_to_trips(std::span<const LaneShare> own, Meter& distances) {
    const uint32_t source = own.front().member;
    const std::span<OpenTrip> trips(trips_.items.data() + trips_.starts[source],
                                    trips_[source].size());
    uint64_t work = kWorkPerMean + trips.size() * (kWorkPerTripInBatch + own.size() / 2);
    for (OpenTrip& trip : trips) {
      MeanLanes& mean = means_[trip.target];
      if (std::exchange(mean_sweep_[trip.target], sweep_) != sweep_) {
        work += kWorkPerMean + distances.mean(visitors_.members[trip.target], mean);
      }
      double sum = trip.sum;
      for (const LaneShare& share : own) sum += share.weight * mean[share.lane];
      trip.sum = sum;
    }
    budget_.spend(work);
  }

  const VisitWeights& visitors_;
  Budget& budget_;
  const RphastKernels& sweeps_;
  Lists<OpenTrip> trips_;         // by source
  std::vector<uint8_t> sides_;    // by spot
  std::vector<MeanLanes> means_;  // by member, as of the sweep in mean_sweep_
  std::vector<uint32_t> mean_sweep_;
  uint32_t sweep_ = 0;
  /// How many shares the targets have: those of each source, and all of them.
  std::vector<uint64_t> shares_wanted_by_;
  uint64_t target_shares_ = 0;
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
