#include "engine/src/build/roads/road_pivots.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

namespace kith {
namespace {

constexpr size_t kPivotSampleUsers = 256;
/// Each user of the sample is paired with this many of the others.
constexpr size_t kPivotSamplePartners = 8;
constexpr size_t kMostPivotCandidates = 512;
constexpr size_t kUsersPerPivotTask = 4096;

/// By user, then place.
std::vector<double> measure_to_places(const RoadMeter& meter, std::span<const uint32_t> users,
                                      std::span<const PlaceId> places) {
  Crowd crowd = meter.gather(users);
  for (const PlaceId place : places) crowd.add_point(meter.spot_of(place));
  std::vector<Trip> trips;
  trips.reserve(users.size() * places.size());
  for (uint32_t user = 0; user < users.size(); ++user) {
    for (size_t place = 0; place < places.size(); ++place) {
      trips.push_back({static_cast<uint32_t>(users.size() + place), user});
    }
  }
  return meter.measure(crowd, trips);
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
  std::vector<uint32_t> sample(std::min(kPivotSampleUsers, eligible.size()));
  for (size_t drawn = 0; drawn < sample.size(); ++drawn) {
    std::swap(eligible[drawn], eligible[drawn + random() % (eligible.size() - drawn)]);
    sample[drawn] = eligible[drawn];
  }
  return sample;
}

}  // namespace

std::vector<PlaceId> choose_road_pivots(const RoadMeter& meter, const IndexOptions& options,
                                        const Workers& workers) {
  const Network& network = meter.network();
  if (network.visits.items.empty()) return {};
  std::mt19937_64 random(options.seed);
  const size_t restarts = std::max(options.restarts, 1U);
  std::vector<PlaceId> candidates(
      std::min(kMostPivotCandidates, restarts * (size_t{options.road_pivots} + options.swaps)));
  for (PlaceId& place : candidates) place = static_cast<PlaceId>(random() % network.places.size());
  const PivotCostModel model(meter, sample_users_with_visits(network.visits, random), candidates);

  uint32_t drawn = 0;
  const auto draw = [&] { return static_cast<uint32_t>(drawn++ % candidates.size()); };
  std::vector<uint32_t> best;
  double best_sum = -1;
  for (size_t restart = 0; restart < restarts; ++restart) {
    std::vector<uint32_t> chosen(options.road_pivots);
    std::ranges::generate(chosen, draw);
    double sum = model.sum_of_bounds(chosen);
    for (unsigned swap = 0; swap < options.swaps; ++swap) {
      workers.check_stop();
      std::vector<uint32_t> tried = chosen;
      tried[random() % tried.size()] = draw();
      if (const double tried_sum = model.sum_of_bounds(tried); tried_sum > sum) {
        sum = tried_sum;
        chosen = std::move(tried);
      }
    }
    if (sum > best_sum) {
      best_sum = sum;
      best = std::move(chosen);
    }
  }
  std::vector<PlaceId> pivots;
  for (const uint32_t candidate : best) pivots.push_back(candidates[candidate]);
  return pivots;
}

PivotDistances measure_to_pivots(const RoadMeter& meter, std::span<const PlaceId> pivots,
                                 const Workers& workers) {
  const size_t users = meter.network().visits.size();
  PivotDistances result{std::max<size_t>(pivots.size(), 1)};
  result.codes.assign(users * result.pivots, DistanceScale::kNoRoute);
  const DistanceScale scale = meter.scale();
  workers.run((users + kUsersPerPivotTask - 1) / kUsersPerPivotTask, [&](size_t task, unsigned) {
    const size_t first = task * kUsersPerPivotTask;
    std::vector<uint32_t> block(std::min(kUsersPerPivotTask, users - first));
    std::iota(block.begin(), block.end(), first);
    std::ranges::transform(measure_to_places(meter, block, pivots),
                           result.codes.data() + first * result.pivots,
                           [&](double distance) { return scale.encode(distance); });
  });
  return result;
}

}  // namespace kith
