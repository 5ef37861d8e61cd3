#include <gtest/gtest.h>

#include <numeric>

#include "engine/src/load/distances/road_meter.h"
#include "engine/src/load/hierarchy/contraction.h"
#include "tests/roads/street_maps.h"
#include "tests/support/errors.h"

namespace kith::testing {
namespace {

/// Climbs from `start`, then descends to everywhere. By rank.
std::vector<double> climb_and_descend(const RoadHierarchy& hierarchy, uint32_t start) {
  std::vector<double> distances(hierarchy.rank.size(), kInfinity);
  distances[hierarchy.rank[start]] = 0;
  for (size_t rank = 0; rank < distances.size(); ++rank) {
    for (const UpArc& arc : hierarchy.arcs.of(rank).leaving()) {
      if (arc.to <= rank) ADD_FAILURE() << "an arc of rank " << rank << " leads down";
      distances[arc.to] = std::min(distances[arc.to], distances[rank] + arc.length);
    }
  }
  for (size_t rank = distances.size(); rank-- > 0;) {
    for (const UpArc& arc : hierarchy.arcs.of(rank).arriving()) {
      distances[rank] = std::min(distances[rank], distances[arc.to] + arc.length);
    }
  }
  return distances;
}

void expect_routes_of_dijkstra(const RoadNetwork& roads, uint32_t starts) {
  const RoadHierarchy hierarchy = contract_roads(roads, Workers(1));
  PlainRoutes plain(roads);
  for (uint32_t start = 0; start < roads.nodes.size(); start += roads.nodes.size() / starts + 1) {
    const std::vector<double> found = climb_and_descend(hierarchy, start);
    const std::vector<double>& truth = plain.from(start);
    for (uint32_t end = 0; end < truth.size(); ++end) {
      const double wanted =
          roads.one_way && plain.from(end)[start] == kInfinity ? kInfinity : truth[end];
      ASSERT_PRED2(is_close, found[hierarchy.rank[end]], wanted) << start << " to " << end;
      ASSERT_TRUE(wanted == kInfinity || wanted <= hierarchy.longest_route);
    }
  }
}

TEST(RoadHierarchy, GivesDijkstrasDistancesOnGrids) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    expect_routes_of_dijkstra(street_grid(random, 2 + random() % 24, static_cast<Lengths>(seed % 4),
                                          uniform(random, 0.4, 1.2)),
                              12);
  }
}

TEST(RoadHierarchy, GivesDijkstrasDistancesOnTanglesWithManyTies) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    RoadNetwork roads{.nodes = std::vector<Point>(2 + random() % 50)};
    for (size_t left = random() % (5 * roads.nodes.size()); left > 0; --left) {
      add_road(roads, random() % roads.nodes.size(), random() % roads.nodes.size(),
               0.1 * static_cast<double>(seed % 2 + random() % 4));
    }
    clean_roads(roads);
    expect_routes_of_dijkstra(roads, 12);
    expect_routes_of_dijkstra(with_directions(roads, random), 12);
  }
}

TEST(RoadHierarchy, GivesDijkstrasDistancesWithinEachPartOfOneWayGrids) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const RoadNetwork grid = street_grid(random, 2 + random() % 20, static_cast<Lengths>(seed % 4),
                                         uniform(random, 0.6, 1.3));
    expect_routes_of_dijkstra(with_directions(grid, random), 12);
  }
}

TEST(RoadHierarchy, StaysSmallAroundAHubAndAlongAnEvenRoad) {
  constexpr size_t kNodes = 20'000;
  RoadNetwork wheel{.nodes = std::vector<Point>(kNodes)};
  for (size_t node = 1; node < kNodes; ++node) {
    add_road(wheel, 0, node, 50);
    add_road(wheel, node, node % (kNodes - 1) + 1, 1);
  }
  clean_roads(wheel);
  expect_routes_of_dijkstra(wheel, 3);
  EXPECT_LT(contract_roads(wheel, Workers(1)).arcs.items.size(), 4 * kNodes);
}

TEST(RoadHierarchy, StaysSmallOnAnEvenGrid) {
  std::mt19937_64 random(1);
  RoadNetwork roads = street_grid(random, 70, Lengths::Equal, 1);
  for (Road& road : roads.roads) road.length = 0.1;
  EXPECT_LT(contract_roads(roads, Workers(1)).arcs.items.size(), 7 * roads.nodes.size());
}

TEST(RoadHierarchy, RefusesRoadsThatJoinNodesAtRandom) {
  std::mt19937_64 random(1);
  RoadNetwork roads{.nodes = std::vector<Point>(20'000)};
  for (int left = 200'000; left > 0; --left)
    add_road(roads, random() % 20'000, random() % 20'000, 1);
  clean_roads(roads);
  EXPECT_THAT([&] { contract_roads(roads, Workers(1)); },
              Fails(ErrorKind::LimitExceeded, "tangled"));
}

TEST(RoadHierarchy, IsTheSameOnAnyNumberOfThreads) {
  std::mt19937_64 random(1);
  const RoadNetwork grid = street_grid(random, 50, Lengths::Equal, 0.8);
  for (const RoadNetwork& roads : {grid, with_directions(grid, random)}) {
    const RoadHierarchy one = contract_roads(roads, Workers(1));
    const RoadHierarchy five = contract_roads(roads, Workers(5));
    EXPECT_EQ(one.rank, five.rank);
    ASSERT_EQ(one.arcs.starts, five.arcs.starts);
    EXPECT_TRUE(std::ranges::equal(std::as_bytes(std::span(one.arcs.items)),
                                   std::as_bytes(std::span(five.arcs.items))));
  }
}

TEST(RoadHierarchy, TakesNoRoadsAtAll) { EXPECT_TRUE(contract_roads({}, Workers(2)).rank.empty()); }

TEST(RoadHierarchy, HonoursAStop) {
  std::mt19937_64 random(1);
  const RoadNetwork roads = street_grid(random, 5, Lengths::Equal, 1);
  const std::stop_source stop;
  stop.request_stop();
  EXPECT_THAT([&] { contract_roads(roads, Workers(1, stop.get_token())); },
              Fails(ErrorKind::Cancelled));
}

/// Everyone in a network, and every trip between two of them.
struct AllTrips {
  explicit AllTrips(Network people) : network(std::move(people)) {
    std::vector<uint32_t> users(network.visits.size());
    std::iota(users.begin(), users.end(), 0);
    visitors = meter.gather(users);
    for (const uint32_t u : users) {
      for (const uint32_t v : users) trips.push_back({u, v});
    }
  }

  std::vector<double> measure(double reach,
                              const RphastKernels& sweeps = RphastKernels::fastest()) const {
    Budget unlimited;
    return meter.measure(visitors, trips, reach, unlimited, sweeps);
  }

  Network network;
  RoadHierarchy hierarchy = contract_roads(network.roads, Workers(1));
  RoadMeter meter{network, hierarchy};
  VisitWeights visitors;
  std::vector<Trip> trips;
};

TEST(MeanDistances, FollowTheDefinitionWhateverTheReach) {
  for (uint64_t seed = 0; seed < 48; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const RoadNetwork grid = street_grid(random, 4 + random() % 14, static_cast<Lengths>(seed % 4),
                                         seed % 3 == 0 ? 0.55 : 0.85);
    AllTrips all(people_on(seed < 24 ? grid : with_directions(grid, random), 30, random));
    if (seed % 2 == 0) choose_sources(all.visitors, all.trips);
    PlainRoutes plain(all.network.roads);
    std::vector<double> truths;
    for (const Trip& trip : all.trips)
      truths.push_back(plain.mean(all.network, trip.source, trip.target));
    for (const double reach : {0.0, 0.1, 40.0, 100.0, 300.0, 900.0, kInfinity}) {
      const std::vector<double> found = all.measure(reach);
      for (size_t trip = 0; trip < truths.size(); ++trip) {
        ASSERT_PRED2(is_close, found[trip], truths[trip]) << "trip " << trip << ", reach " << reach;
      }
    }
  }
}

// Sparse trips take other loops than dense ones, and deal their sources into batches another way.
TEST(MeanDistances, FollowTheDefinitionForFewTrips) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const RoadNetwork grid = street_grid(random, 2 + seed / 2, static_cast<Lengths>(seed % 4), 0.9);
    AllTrips all(people_on(seed % 2 == 0 ? grid : with_directions(grid, random), 120, random));
    std::erase_if(all.trips, [&](const Trip&) { return random() % 100 > seed % 3; });
    PlainRoutes plain(all.network.roads);
    for (const double reach : {100.0, kInfinity}) {
      const std::vector<double> found = all.measure(reach);
      EXPECT_EQ(found, all.measure(reach, RphastKernels::plain()));
      for (size_t trip = 0; trip < found.size(); ++trip) {
        const auto [source, target] = all.trips[trip];
        ASSERT_PRED2(is_close, found[trip], plain.mean(all.network, source, target));
      }
    }
  }
}

TEST(MeanDistances, VectorAndPlainSweepsGiveTheSameBits) {
  for (uint64_t seed = 0; seed < 16; ++seed) {
    std::mt19937_64 random(seed);
    const RoadNetwork grid =
        street_grid(random, seed % 3 == 0 ? 3 : 16, static_cast<Lengths>(seed % 4), 0.7);
    const AllTrips all(people_on(seed < 8 ? grid : with_directions(grid, random), 50, random));
    for (const double reach : {400.0, kInfinity}) {
      EXPECT_EQ(all.measure(reach, RphastKernels::plain()),
                all.measure(reach, RphastKernels::fastest()));
    }
  }
}

/// Thirty people whose places lie within `spread` of `centre`, with no roads.
Network people_around(Point centre, double spread, bool on_globe, std::mt19937_64& random) {
  Network network = people_on(street_grid(random, 4, Lengths::Equal, 1), 30, random);
  network.roads = {.on_globe = on_globe};
  for (Place& place : network.places) {
    Point point{centre.x + uniform(random, -spread, spread),
                centre.y + uniform(random, -spread, spread)};
    if (on_globe) point = {std::remainder(point.x, 360), std::clamp(point.y, -90.0, 90.0)};
    place = {point, Place::kNoRoad};
  }
  return network;
}

TEST(MeanDistances, AreStraightLinesWhereThereAreNoRoads) {
  std::mt19937_64 random(1);
  for (const Point centre : {Point{8, 47}, Point{180, -17}, Point{30, 89.9999}}) {
    for (const double spread : {1e-5, 0.1, 25.0, 180.0}) {
      for (const bool on_globe : {false, true}) {
        const AllTrips all(people_around(centre, spread, on_globe, random));
        PlainRoutes plain(all.network.roads);
        const std::vector<double> found = all.measure(1);
        EXPECT_EQ(found, all.measure(kInfinity, RphastKernels::plain()));
        for (size_t trip = 0; trip < found.size(); ++trip) {
          const auto [source, target] = all.trips[trip];
          ASSERT_PRED2(is_close, found[trip], plain.mean(all.network, source, target))
              << centre.x << " within " << spread;
        }
      }
    }
  }
}

/// One user at each of two places on the first of three roads that make a ring.
double distance_on_a_ring(double first_length, double along, double other_along) {
  Network network{.roads = {.nodes = std::vector<Point>(3)},
                  .places = {{{}, 0, along}, {{}, 0, other_along}},
                  .visits = {{0, 1, 2}, {{PlaceId{0}, 1}, {PlaceId{1}, 1}}}};
  add_road(network.roads, 0, 1, first_length);
  add_road(network.roads, 0, 2, 10);
  add_road(network.roads, 1, 2, 10);
  const AllTrips all(std::move(network));
  return all.measure(kInfinity)[1];
}

TEST(MeanDistances, TwoPlacesOnOneRoadTakeTheShorterWay) {
  EXPECT_PRED2(is_close, distance_on_a_ring(1000, 0.4, 0.5), 100);
  EXPECT_PRED2(is_close, distance_on_a_ring(1000, 0.01, 0.98), 50);
  EXPECT_PRED2(is_close, distance_on_a_ring(1000, 0.5, 0.5 + 1e-9), 1e-6);
  EXPECT_EQ(distance_on_a_ring(1000, 0.3, 0.3), 0);
}

TEST(MeanDistances, AUserWithManyPlacesBecomesTheTarget) {
  VisitWeights visitors;
  visitors.members.items.resize(100);
  visitors.members.close_list();
  const uint32_t small = visitors.add_point({});
  std::vector<Trip> trips{{0, small}};
  choose_sources(visitors, trips);
  EXPECT_EQ(trips[0].source, small);
}

}  // namespace
}  // namespace kith::testing
