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
Point most_central(std::span<const VisitedPoint> visits, bool on_globe) {
  double weight = 0;
  for (const VisitedPoint& visit : visits) weight += visit.count;

  std::vector<double> at_least(visits.size());
  std::vector<double> gaps(visits.size());
  std::pair<double, size_t> best(kInfinity, 0);
  for (size_t tried = 0; tried < std::min(visits.size(), kMostTriedHomes); ++tried) {
    const auto next = static_cast<size_t>(std::ranges::min_element(at_least) - at_least.begin());
    if (at_least[next] > best.first) break;
    double total = 0;
    for (size_t i = 0; i < visits.size(); ++i) {
      gaps[i] = straight_line(visits[next].point, visits[i].point, on_globe);
      total += gaps[i] * visits[i].count;
    }
    best = std::min(best, std::pair(total, next));
    for (size_t i = 0; i < visits.size(); ++i) {
      at_least[i] = std::max(at_least[i], std::abs(total - weight * gaps[i]));
    }
    at_least[next] = kInfinity;
  }
  return visits[best.second].point;
}

}  // namespace

Home::Home(std::vector<VisitedPoint> visits, double radius, bool on_globe)
    : radius_(radius), on_globe_(on_globe) {
  // In this order, neither a tie nor the rounding of a sum depends on how the rows came.
  std::ranges::sort(visits, {},
                    [](const VisitedPoint& one) { return std::pair(one.point.x, one.point.y); });
  std::vector<VisitedPoint> distinct;
  for (const VisitedPoint& visit : visits) {
    if (distinct.empty() || distinct.back().point != visit.point) distinct.push_back({visit.point});
    distinct.back().count += visit.count;
  }
  if (!distinct.empty()) centre_ = most_central(distinct, on_globe);
}

bool Home::holds(Point point) const {
  return point == centre_ || (radius_ > 0 && straight_line(point, centre_, on_globe_) <= radius_);
}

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

uint64_t keep_near_home(Network& network, double radius, const Workers& workers,
                        const Uncounted& uncounted) {
  Lists<Visit>& visits = network.visits;
  const auto with_point = [&](const Visit& visit) {
    return VisitedPoint{network.places[number(visit.place)].point, visit.count};
  };
  std::vector<std::optional<Home>> homes(visits.size());
  workers.run(visits.size(), [&](size_t user, unsigned) {
    std::vector<VisitedPoint> points(visits[user].size());
    std::ranges::transform(visits[user], points.begin(), with_point);
    homes[user].emplace(std::move(points), radius, network.roads.on_globe);
  });

  uint64_t left_out = 0;
  Lists<Visit> kept;
  for (uint32_t user = 0; user < visits.size(); ++user) {
    workers.check_stop();
    for (const Visit& visit : visits[user]) {
      if (homes[user]->holds(with_point(visit).point)) {
        kept.items.push_back(visit);
      } else {
        left_out += visit.count;
        uncounted(UserId{user}, with_point(visit));
      }
    }
    kept.close_list();
  }
  visits = std::move(kept);
  drop_unvisited_places(network);
  return left_out;
}

}  // namespace kith
