// Road networks for tests, and distances on them by the definition.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <queue>
#include <random>
#include <set>
#include <utility>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/places/places.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/geometry.h"

namespace kith::testing {

inline double uniform(std::mt19937_64& random, double low, double high) {
  return std::uniform_real_distribution(low, high)(random);
}

inline void add_road(RoadNetwork& roads, size_t a, size_t b, double length) {
  roads.roads.push_back({static_cast<RoadNodeId>(a), static_cast<RoadNodeId>(b), length});
}

enum class Lengths { Jittered, Equal, OftenZero, Wild };

/// Clean roads on a grid of blocks 100 long, of which the share `kept` are there. Under about 0.6
/// the grid falls into parts.
inline RoadNetwork street_grid(std::mt19937_64& random, size_t side, Lengths lengths, double kept) {
  const auto length = [&]() -> double {
    if (lengths == Lengths::Jittered) return uniform(random, 70, 160);
    if (lengths == Lengths::Equal) return 100;
    if (lengths == Lengths::OftenZero) return static_cast<double>(random() % 3) * 0.1;
    return std::pow(10, uniform(random, -3, 6));
  };
  RoadNetwork roads;
  for (size_t row = 0; row < side; ++row) {
    for (size_t column = 0; column < side; ++column) {
      const size_t node = roads.nodes.size();
      roads.nodes.push_back({100 * static_cast<double>(column) + uniform(random, -30, 30),
                             100 * static_cast<double>(row) + uniform(random, -30, 30)});
      if (column > 0 && uniform(random, 0, 1) < kept) add_road(roads, node - 1, node, length());
      if (row > 0 && uniform(random, 0, 1) < kept) add_road(roads, node - side, node, length());
    }
  }
  clean_roads(roads);
  return roads;
}

/// Makes roads of either measure, of which a third are one-way and some differ in their directions.
inline RoadNetwork with_directions(RoadNetwork roads, std::mt19937_64& random) {
  roads.one_way = true;
  roads.cost = random() % 2 == 0 ? RoadCost::Length : RoadCost::Time;
  for (Road road : std::exchange(roads.roads, {})) {
    const uint64_t kind = random() % 6;
    road.seconds = road.length / static_cast<double>(1 + random() % 3);
    road.one_way = kind < 3;
    if (random() % 2 == 0) std::swap(road.a, road.b);
    roads.roads.push_back(road);
    if (kind == 0) roads.roads.push_back({road.b, road.a, 2 * road.length, road.length, true});
  }
  clean_roads(roads);
  return roads;
}

/// Plain Dijkstra, remembered for each start.
class PlainRoutes {
 public:
  explicit PlainRoutes(const RoadNetwork& roads) : roads_(roads), links_(roads.nodes.size()) {
    for (const Road& road : roads.roads) {
      links_[number(road.a)].emplace_back(number(road.b), roads.cost_of(road));
      if (!road.one_way) links_[number(road.b)].emplace_back(number(road.a), roads.cost_of(road));
    }
  }

  const std::vector<double>& from(uint32_t start) {
    std::vector<double>& distances = known_[start];
    if (!distances.empty()) return distances;
    distances.assign(links_.size(), kInfinity);
    using Entry = std::pair<double, uint32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    for (queue.emplace(0, start); !queue.empty();) {
      const auto [distance, node] = queue.top();
      queue.pop();
      if (distances[node] != kInfinity) continue;
      distances[node] = distance;
      for (const auto& [next, length] : links_[node]) {
        if (distances[next] == kInfinity) queue.emplace(distance + length, next);
      }
    }
    return distances;
  }

  /// The mean of the way there and the way back.
  double between(const Place& one, const Place& other) {
    if (!roads_.roads.empty()) return (route(one, other) + route(other, one)) / 2;
    return straight_line(one.point, other.point, roads_.on_globe);
  }

  double mean(const Network& network, size_t u, size_t v) {
    double sum = 0;
    double weight = 0;
    for (const Visit& one : network.visits[u]) {
      for (const Visit& other : network.visits[v]) {
        const double both = static_cast<double>(one.count) * other.count;
        sum +=
            both * between(network.places[number(one.place)], network.places[number(other.place)]);
        weight += both;
      }
    }
    return weight > 0 ? sum / weight : kInfinity;
  }

 private:
  /// Along the cheapest link between the road's ends, from one share of the way to another.
  double along(const Road& road, double start, double end) const {
    if (start == end) return 0;
    double cost = kInfinity;
    for (const auto& [next, length] : links_[number(start < end ? road.a : road.b)]) {
      if (next == number(start < end ? road.b : road.a)) cost = std::min(cost, length);
    }
    return std::abs(end - start) * cost;
  }

  double route(const Place& one, const Place& other) {
    const Road& first = roads_.roads[one.road];
    const Road& last = roads_.roads[other.road];
    double best = one.road == other.road ? along(first, one.along, other.along) : kInfinity;
    for (const auto& [start, out] : {std::pair(first.a, 0), std::pair(first.b, 1)}) {
      for (const auto& [end, in] : {std::pair(last.a, 0), std::pair(last.b, 1)}) {
        best = std::min(best, along(first, one.along, out) + from(number(start))[number(end)] +
                                  along(last, in, other.along));
      }
    }
    return best;
  }

  const RoadNetwork& roads_;
  std::vector<std::vector<std::pair<uint32_t, double>>> links_;
  std::map<uint32_t, std::vector<double>> known_;
};

inline bool is_close(double found, double truth) {
  return truth == kInfinity ? found == truth
                            : std::abs(found - truth) <= truth * DistanceScale::kError;
}

using Friendships = std::set<std::pair<uint32_t, uint32_t>>;

/// Truss numbers stop at 3, which is all that the pair table asks.
inline SocialGraph social_graph(size_t users, const Friendships& friendships) {
  std::vector<std::set<uint32_t>> friends(users);
  for (const auto& [a, b] : friendships) {
    friends[a].insert(b);
    friends[b].insert(a);
  }
  SocialGraph social;
  for (const std::set<uint32_t>& own : friends) {
    for (const uint32_t other : own) {
      const bool own_is_smaller = own.size() < friends[other].size();
      const std::set<uint32_t>& few = own_is_smaller ? own : friends[other];
      const std::set<uint32_t>& many = own_is_smaller ? friends[other] : own;
      const bool in_triangle =
          std::ranges::any_of(few, [&](uint32_t third) { return many.contains(third); });
      social.friends.items.push_back(UserId{other});
      social.truss.push_back(in_triangle ? 3 : 2);
    }
    social.friends.close_list();
  }
  return social;
}

/// Users who mostly visit, and befriend, those with near numbers. One in twelve has no check-in,
/// and some places share a road or lie at its very end.
inline Network people_on(RoadNetwork roads, size_t users, std::mt19937_64& random) {
  Network network{.roads = std::move(roads)};
  const RoadParts parts = find_parts(network.roads);
  const size_t road_count = network.roads.roads.size();
  for (size_t place = 0; place < 3 * users; ++place) {
    auto road = static_cast<uint32_t>((place / 2 * 2 * road_count / (3 * users) + random() % 2) %
                                      road_count);
    while (parts.of_road[road] == RoadPart::Between) road = (road + 1) % road_count;
    if (network.roads.is_way_back(road)) --road;
    const double along = std::clamp(uniform(random, -0.1, 1.1), 0.0, 1.0);
    const Point a = network.roads.nodes[number(network.roads.roads[road].a)];
    const Point b = network.roads.nodes[number(network.roads.roads[road].b)];
    network.places.push_back({{a.x + along * (b.x - a.x), a.y + along * (b.y - a.y)}, road, along});
  }
  Friendships friendships;
  for (uint32_t user = 0; user < users; ++user) {
    std::set<size_t> places;
    for (size_t left = user % 12 == 5 ? 0 : 1 + random() % 5; left > 0; --left) {
      places.insert((3 * size_t{user} + random() % (random() % 60 == 0 ? 3 * users : 12)) %
                    (3 * users));
    }
    for (const size_t place : places) {
      const auto count = static_cast<uint32_t>(random() % 2 == 0 ? 1 : 1 + random() % 300);
      network.visits.items.push_back({static_cast<PlaceId>(place), count});
    }
    network.visits.close_list();
    for (int left = 3; left > 0; --left) {
      const uint32_t other = user + 1 + random() % (random() % 20 == 0 ? users : 5);
      if (other < users) friendships.emplace(user, other);
    }
  }
  network.social = social_graph(users, friendships);
  order_places(network.places, network.visits);
  return network;
}

}  // namespace kith::testing
