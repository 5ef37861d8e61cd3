#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/src/load/places/places.h"
#include "storage/src/layout/model/distance_scale.h"

namespace kith {
namespace {

/// A user with more places than this may get one that is only nearly the most central.
constexpr size_t kMostTriedHomes = 256;

/// Trying a place bounds the others' total distances by the triangle inequality. The place with the
/// lowest bound is tried next, until none can be better.
PlaceId most_central(std::span<const Visit> visits, const Network& network) {
  const auto point = [&](size_t i) { return network.places[number(visits[i].place)].point; };
  double weight = 0;
  for (const Visit& visit : visits) weight += visit.count;
  std::vector<double> at_least(visits.size());
  std::vector<double> gaps(visits.size());
  std::pair<double, PlaceId> best(kInfinity, visits.front().place);
  for (size_t tried = 0; tried < std::min(visits.size(), kMostTriedHomes); ++tried) {
    const auto next = static_cast<size_t>(std::ranges::min_element(at_least) - at_least.begin());
    if (at_least[next] > best.first) break;
    double total = 0;
    for (size_t i = 0; i < visits.size(); ++i) {
      gaps[i] = straight_line(point(next), point(i), network.roads.on_globe);
      total += gaps[i] * visits[i].count;
    }
    best = std::min(best, std::pair(total, visits[next].place));
    for (size_t i = 0; i < visits.size(); ++i) {
      at_least[i] = std::max(at_least[i], std::abs(total - weight * gaps[i]));
    }
    at_least[next] = kInfinity;
  }
  return best.second;
}

}  // namespace

void drop_unvisited_places(Network& network) {
  std::vector<uint32_t> visited_before(network.places.size() + 1);
  for (const Visit& visit : network.visits.items) visited_before[number(visit.place) + 1] = 1;
  std::partial_sum(visited_before.begin(), visited_before.end(), visited_before.begin());
  std::vector<Place> places(visited_before.back());
  for (Visit& visit : network.visits.items) {
    const uint32_t kept = visited_before[number(visit.place)];
    places[kept] = network.places[number(std::exchange(visit.place, PlaceId{kept}))];
  }
  network.places = std::move(places);
}

uint64_t keep_near_home(Network& network, double radius, const Workers& workers) {
  Lists<Visit>& visits = network.visits;
  std::vector<PlaceId> homes(visits.size());
  workers.run(visits.size(), [&](size_t user, unsigned) {
    if (!visits[user].empty()) homes[user] = most_central(visits[user], network);
  });
  const auto is_near = [&](PlaceId place, PlaceId home) {
    if (place == home || radius == 0) return place == home;
    return straight_line(network.places[number(place)].point, network.places[number(home)].point,
                         network.roads.on_globe) <= radius;
  };
  uint64_t left_out = 0;
  Lists<Visit> kept;
  for (size_t user = 0; user < visits.size(); ++user) {
    workers.check_stop();
    for (const Visit& visit : visits[user]) {
      if (is_near(visit.place, homes[user])) {
        kept.items.push_back(visit);
      } else {
        left_out += visit.count;
      }
    }
    kept.close_list();
  }
  visits = std::move(kept);
  drop_unvisited_places(network);
  return left_out;
}

}  // namespace kith
