#include "engine/src/load/distances/road_pivots.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <vector>

#include "engine/src/common/pivot_search.h"
#include "storage/src/layout/page_kinds.h"

namespace kith {
namespace {

constexpr size_t kPivotSampleUsers = 256;
/// Each user of the sample is paired with this many of the others.
constexpr size_t kPivotSamplePartners = 8;
constexpr size_t kMostPivotCandidates = 512;
/// These bound the memory of one pass over the roads.
constexpr size_t kUsersPerPivotTask = 4096;
constexpr size_t kVisitsPerPivotTask = 40'000;

/// By user, then place.
std::vector<double> measure_to_places(const RoadMeter& meter, std::span<const uint32_t> users,
                                      std::span<const PlaceId> places) {
  VisitWeights visitors = meter.gather(users);
  for (const PlaceId place : places) visitors.add_point(meter.spot_of(place));
  std::vector<Trip> trips;
  trips.reserve(users.size() * places.size());
  for (uint32_t user = 0; user < users.size(); ++user) {
    for (size_t place = 0; place < places.size(); ++place) {
      trips.push_back({static_cast<uint32_t>(users.size() + place), user});
    }
  }
  Budget unlimited;
  return meter.measure(visitors, trips, kInfinity, unlimited);
}

/// The paper's cost model: the lower bound that each candidate gives each pair of the sample.
class PivotCostModel {
 public:
  PivotCostModel(const RoadMeter& meter, std::span<const uint32_t> users,
                 std::span<const PlaceId> candidates)
      : bounds_(candidates.size()) {
    const std::vector<double> distances = measure_to_places(meter, users, candidates);
    for (size_t candidate = 0; candidate < candidates.size(); ++candidate) {
      const auto distance = [&](size_t user) {
        return distances[user % users.size() * candidates.size() + candidate];
      };
      for (size_t user = 0; user < users.size(); ++user) {
        for (size_t step = 1; step <= kPivotSamplePartners; ++step) {
          const double gap = std::abs(distance(user) - distance(user + step));
          bounds_[candidate].push_back(std::isfinite(gap) ? gap : 0);
        }
      }
    }
  }

  double sum_of_bounds(std::span<const uint32_t> chosen) const {
    std::vector<double> best(bounds_.front().size());
    for (const uint32_t candidate : chosen) {
      std::ranges::transform(best, bounds_[candidate], best.begin(),
                             [](double one, double other) { return std::max(one, other); });
    }
    return std::accumulate(best.begin(), best.end(), 0.0);
  }

 private:
  std::vector<std::vector<double>> bounds_;
};

std::vector<uint32_t> sample_users_with_visits(const Lists<Visit>& visits,
                                               std::mt19937_64& random) {
  std::vector<uint32_t> eligible;
  for (uint32_t user = 0; user < visits.size(); ++user) {
    if (!visits[user].empty()) eligible.push_back(user);
  }
  std::vector<uint32_t> sample = draw_distinct(kPivotSampleUsers, eligible.size(), random);
  size_t kept = 0;
  for (size_t total = 0; kept < sample.size() && total < kVisitsPerPivotTask; ++kept) {
    sample[kept] = eligible[sample[kept]];
    total += visits[sample[kept]].size();
  }
  sample.resize(kept);
  return sample;
}

}  // namespace

std::vector<PlaceId> choose_road_pivots(const RoadMeter& meter, const IndexOptions& options,
                                        const Workers& workers) {
  const Network& network = meter.network();
  if (network.visits.items.empty()) return {};
  std::mt19937_64 random(options.seed);
  std::vector<PlaceId> candidates;
  const size_t wanted =
      std::min(kMostPivotCandidates, size_t{2} * options.road_pivots + options.swaps);
  for (const uint32_t place : draw_distinct(wanted, network.places.size(), random)) {
    candidates.push_back(PlaceId{place});
  }
  const PivotCostModel model(meter, sample_users_with_visits(network.visits, random), candidates);
  const auto cost = [&](std::span<const uint32_t> chosen) { return -model.sum_of_bounds(chosen); };

  std::vector<PlaceId> pivots;
  for (const uint32_t candidate :
       search_pivots(options.road_pivots, candidates.size(), options, random, workers, cost)) {
    pivots.push_back(candidates[candidate]);
  }
  return pivots;
}

PivotDistances measure_to_pivots(const RoadMeter& meter, std::span<const PlaceId> pivots,
                                 const Workers& workers) {
  const Lists<Visit>& visits = meter.network().visits;
  const size_t users = visits.size();
  PivotDistances result{std::max<size_t>(pivots.size(), 1)};
  result.codes.assign(users * result.pivots, DistanceScale::kNoRoute);
  const DistanceScale scale = meter.scale();
  std::vector<size_t> firsts{0};  // of each task, and then the end
  for (size_t end = 1; end <= users; ++end) {
    if (end == users || end - firsts.back() == kUsersPerPivotTask ||
        visits.starts[end] - visits.starts[firsts.back()] >= kVisitsPerPivotTask) {
      firsts.push_back(end);
    }
  }
  workers.run(firsts.size() - 1, [&](size_t task, unsigned) {
    const size_t first = firsts[task];
    std::vector<uint32_t> block(firsts[task + 1] - first);
    std::iota(block.begin(), block.end(), first);
    std::ranges::transform(measure_to_places(meter, block, pivots),
                           result.codes.data() + first * result.pivots,
                           [&](double distance) { return scale.encode(distance); });
  });
  return result;
}

PlacePivotLayout write_place_pivots(const RoadMeter& meter, std::span<const PlaceId> pivots,
                                    const Workers& workers, storage::PageWriter& file) {
  constexpr size_t kPlacesAtOnce = 16'384;  // bounds the memory of one pass over the roads
  storage::FixedTableWriter table(file, page_kind::kPlacePivots,
                                  pivots.size() * sizeof(DistanceCode));
  const size_t places = meter.network().places.size();
  for (size_t first = 0; first < places; first += kPlacesAtOnce) {
    workers.check_stop();
    VisitWeights points;
    for (const PlaceId pivot : pivots) points.add_point(meter.spot_of(pivot));
    std::vector<Trip> trips;
    for (size_t place = first; place < std::min(places, first + kPlacesAtOnce); ++place) {
      const uint32_t target = points.add_point(meter.spot_of(static_cast<PlaceId>(place)));
      for (uint32_t pivot = 0; pivot < pivots.size(); ++pivot) trips.push_back({pivot, target});
    }
    Budget unlimited;
    storage::ByteWriter codes;
    for (const double distance : meter.measure(points, trips, kInfinity, unlimited)) {
      codes.fixed(meter.scale().encode(distance));
      if (codes.size() < pivots.size() * sizeof(DistanceCode)) continue;
      table.append(codes.bytes());
      codes.clear();
    }
  }
  return {table.finish()};
}

}  // namespace kith
