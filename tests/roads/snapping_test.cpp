#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>
#include <numeric>

#include "engine/src/load/places/snapper.h"
#include "tests/roads/street_maps.h"
#include "tests/support/errors.h"

namespace kith::testing {
namespace {

constexpr double kMetresPerDegree = 6'371'008.8 * std::numbers::pi / 180;

double gap_to_road(const RoadNetwork& roads, Point point, const Road& road) {
  const auto flatten = [&](RoadNodeId node) {
    const Point at = roads.nodes[number(node)];
    if (!roads.on_globe) return Point{at.x - point.x, at.y - point.y};
    const double shrink = std::cos(point.y * std::numbers::pi / 180);
    return Point{std::remainder(at.x - point.x, 360) * kMetresPerDegree * shrink,
                 (at.y - point.y) * kMetresPerDegree};
  };
  const Point a = flatten(road.a);
  const Point b = flatten(road.b);
  const Point way{b.x - a.x, b.y - a.y};
  const double along =
      std::clamp(-(a.x * way.x + a.y * way.y) / (way.x * way.x + way.y * way.y), 0.0, 1.0);
  return std::hypot(a.x + along * way.x, a.y + along * way.y);
}

/// Takes a point in metres from `corner` to the globe.
Point on_globe(Point metres, Point corner) {
  const double shrink = std::cos(corner.y * std::numbers::pi / 180);
  return {std::remainder(corner.x + metres.x / kMetresPerDegree / shrink, 360),
          corner.y + metres.y / kMetresPerDegree};
}

void expect_snaps_of_brute_force(std::optional<Point> corner, double limit) {
  std::mt19937_64 random(7);
  const auto place = [&](Point metres) { return corner ? on_globe(metres, *corner) : metres; };
  RoadNetwork roads = street_grid(random, 24, Lengths::Equal, 0.58);
  roads.on_globe = corner.has_value();
  std::ranges::transform(roads.nodes, roads.nodes.begin(), place);
  clean_roads(roads);
  const Snapper snapper(roads, limit);
  const std::vector<bool>& takes_checkins = snapper.parts().takes_checkins;
  ASSERT_GT(snapper.parts().islands, 0);

  for (int left = 1500; left > 0; --left) {
    const double margin = left % 10 == 0 ? 50'000 : 600;
    const Point point =
        place({uniform(random, -margin, 2300 + margin), uniform(random, -margin, 2300 + margin)});
    double nearest = kInfinity;
    for (size_t road = 0; road < roads.roads.size(); ++road) {
      if (takes_checkins[road])
        nearest = std::min(nearest, gap_to_road(roads, point, roads.roads[road]));
    }
    const std::optional<Snapped> snapped = snapper.snap(point);
    ASSERT_EQ(snapped.has_value(), nearest <= limit);
    if (!snapped) continue;
    EXPECT_NEAR(snapped->moved, nearest, 1e-5);
    EXPECT_NEAR(gap_to_road(roads, point, roads.roads[snapped->place.road]), nearest, 1e-5);
    EXPECT_EQ(snapped->place.point, point);
  }
}

TEST(Snapper, FindsTheNearestRoadInThePlane) {
  expect_snaps_of_brute_force(std::nullopt, kInfinity);
  expect_snaps_of_brute_force(std::nullopt, 20);
}

TEST(Snapper, FindsTheNearestRoadOnTheGlobe) {
  expect_snaps_of_brute_force(Point{8.3, 47.1}, 500);
  expect_snaps_of_brute_force(Point{15.6, 78.2}, kInfinity);
}

TEST(Snapper, FindsTheNearestRoadAcrossThe180thMeridian) {
  expect_snaps_of_brute_force(Point{179.99, -16.8}, 500);
  expect_snaps_of_brute_force(Point{-179.9999, 65}, 5000);
}

TEST(Snapper, MeasuresAlongARoadThatSpansThe180thMeridian) {
  RoadNetwork roads{.on_globe = true, .nodes = {{179.999, 0}, {-179.997, 0}}};
  add_road(roads, 0, 1, 1);
  const Snapper snapper(roads, 500);
  EXPECT_NEAR(snapper.snap({180, 0.001}).value().place.along, 0.25, 1e-6);
  EXPECT_NEAR(snapper.snap({-179.998, 0.001}).value().place.along, 0.75, 1e-6);
  EXPECT_FALSE(snapper.snap({0, 0}));
  EXPECT_FALSE(snapper.snap({0, 90}));
}

TEST(Snapper, TheLimitIsInclusiveAndTheLowestRoadWinsATie) {
  RoadNetwork roads{.nodes = {{0, 0}, {10, 0}, {0, 6}, {10, 6}}};
  add_road(roads, 0, 1, 10);
  add_road(roads, 2, 3, 10);
  EXPECT_EQ(Snapper(roads, 3).snap({5, 3}).value().place.road, 0);
  EXPECT_FALSE(Snapper(roads, 2.999).snap({5, 3}));
}

TEST(Snapper, TakesRoadsWithoutExtentAndNoRoads) {
  RoadNetwork roads{.nodes = {{1, 1}, {1, 1}}};
  EXPECT_EQ(Snapper(roads, 0).snap({4, 5}).value().place.road, Place::kNoRoad);
  add_road(roads, 0, 1, 7);
  EXPECT_EQ(Snapper(roads, kInfinity).snap({4, 5}).value().moved, 5);
}

TEST(Islands, HaveUnderOnePercentOfTheLargestPartsNodes) {
  for (const size_t mainland : {200, 201}) {
    RoadNetwork roads{.nodes = std::vector<Point>(mainland + 2)};
    for (size_t node = 1; node < mainland; ++node) add_road(roads, node - 1, node, 1);
    add_road(roads, mainland, mainland + 1, 1);
    const RoadParts parts = find_parts(roads);
    EXPECT_EQ(parts.of_road.front(), RoadPart::Largest);
    EXPECT_EQ(parts.of_road.back(), mainland == 201 ? RoadPart::Island : RoadPart::Smaller);
    EXPECT_EQ(parts.count, 2);
    EXPECT_EQ(parts.nodes_outside_largest, 2);
  }
}

TEST(RoadParts, AreTheNodesThatReachEachOther) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const RoadNetwork roads =
        with_directions(street_grid(random, 18, Lengths::Equal, uniform(random, 0.6, 1)), random);
    PlainRoutes plain(roads);
    const auto joined = [&](uint32_t a, uint32_t b) {
      return plain.from(a)[b] + plain.from(b)[a] < kInfinity;
    };
    std::vector<size_t> sizes(roads.nodes.size());
    for (uint32_t a = 0; a < sizes.size(); ++a) {
      for (uint32_t b = 0; b < sizes.size(); ++b) sizes[a] += joined(a, b) ? 1 : 0;
    }
    const size_t largest = std::ranges::max(sizes);
    const RoadParts parts = find_parts(roads);
    EXPECT_EQ(parts.nodes_outside_largest, sizes.size() - largest);
    for (size_t index = 0; index < roads.roads.size(); ++index) {
      const uint32_t a = number(roads.roads[index].a);
      const bool inside = joined(a, number(roads.roads[index].b));
      ASSERT_EQ(parts.of_road[index] == RoadPart::Between, !inside);
      ASSERT_EQ(parts.of_road[index] == RoadPart::Island, inside && sizes[a] * 100 < largest);
    }
  }
}

TEST(RoadParts, TakeAOneWayRingOfAnyLength) {
  constexpr uint32_t kNodes = 300'000;
  RoadNetwork ring{.nodes = std::vector<Point>(kNodes), .one_way = true};
  for (uint32_t node = 0; node < kNodes; ++node) {
    ring.roads.push_back({RoadNodeId{node}, RoadNodeId{(node + 1) % kNodes}, 1, 0, true});
  }
  EXPECT_EQ(find_parts(ring).count, 1);
  ring.roads.pop_back();
  EXPECT_EQ(find_parts(ring).count, 0);
}

TEST(Snapper, TakesALastResortOnlyIfNoOtherRoadIsWithinTheLimit) {
  RoadNetwork roads{.nodes = {{0, 0}, {10, 0}, {0, 6}, {10, 6}}};
  add_road(roads, 0, 1, 10);
  add_road(roads, 2, 3, 10);
  roads.roads[0].last_resort = true;
  EXPECT_EQ(Snapper(roads, 5).snap({5, 1}).value().place.road, 1);
  EXPECT_EQ(Snapper(roads, 4.9).snap({5, 1}).value().place.road, 0);
  EXPECT_FALSE(Snapper(roads, 0.9).snap({5, 1}));
}

TEST(NearestRoad, LooksAtFewRoadsForAPointVeryFarAway) {
  std::mt19937_64 random(1);
  const RoadNetwork roads = street_grid(random, 100, Lengths::Equal, 1);
  const auto end_of = [&](RoadNodeId node) { return roads.nodes[number(node)]; };
  std::vector<Box> boxes;
  for (const Road& road : roads.roads)
    boxes.push_back(box_of_road(end_of(road.a), end_of(road.b), false));
  BoxTree::add_levels(boxes);
  const BoxTree tree(static_cast<uint32_t>(roads.roads.size()), boxes.size());
  for (const double y : {1.3e9, 1.3e12, 1e15}) {
    NearestRoad nearest({5000, y}, false, kInfinity);
    NearestRoad of_all = nearest;
    size_t seen = 0;
    const auto show = [&](NearestRoad& to, size_t road) {
      to.consider(road, end_of(roads.roads[road].a), end_of(roads.roads[road].b));
    };
    nearest.search(
        tree, [&](uint32_t box) { return boxes[box]; },
        [&](uint32_t road) {
          ++seen;
          show(nearest, road);
        });
    for (size_t road = 0; road < roads.roads.size(); ++road) show(of_all, road);
    EXPECT_EQ(nearest.road(), of_all.road());
    EXPECT_LT(seen, roads.roads.size() / 100);
  }
}

std::vector<std::tuple<RoadNodeId, RoadNodeId, double>> as_rows(const RoadNetwork& roads) {
  std::vector<std::tuple<RoadNodeId, RoadNodeId, double>> rows;
  for (const Road& road : roads.roads) rows.emplace_back(road.a, road.b, road.length);
  return rows;
}

TEST(CleanRoads, GivesOneResultForAnyOrderAndDropsLoopsAndLongerTwins) {
  std::mt19937_64 random(3);
  const RoadNetwork clean = street_grid(random, 12, Lengths::Jittered, 0.8);
  std::vector<size_t> renamed(clean.nodes.size());
  std::iota(renamed.begin(), renamed.end(), 0);
  std::ranges::shuffle(renamed, random);
  RoadNetwork messy{.nodes = clean.nodes};
  for (size_t node = 0; node < renamed.size(); ++node)
    messy.nodes[renamed[node]] = clean.nodes[node];
  for (const auto& [a, b, length] : as_rows(clean)) {
    add_road(messy, renamed[number(a)], renamed[number(b)], length + 1);
    add_road(messy, renamed[number(b)], renamed[number(a)], length);
    add_road(messy, renamed[number(a)], renamed[number(a)], 1);
  }
  std::ranges::shuffle(messy.roads, random);
  clean_roads(messy);
  EXPECT_EQ(messy.nodes, clean.nodes);
  EXPECT_EQ(as_rows(messy), as_rows(clean));
}

TEST(CleanRoads, KeepsTheCheapestRoadInEachDirection) {
  constexpr RoadNodeId kWest{0};
  constexpr RoadNodeId kEast{1};
  const auto cleaned = [](std::vector<Road> list, size_t unused) {
    RoadNetwork roads{false, {{0, 0}, {1, 0}}, std::move(list), RoadCost::Time, true};
    EXPECT_EQ(clean_roads(roads), unused);
    RoadNetwork again = roads;
    EXPECT_EQ(clean_roads(again), 0);
    EXPECT_EQ(as_rows(again), as_rows(roads));
    return std::tuple(roads.roads.size(), roads.roads[0].a, roads.roads[0].seconds,
                      roads.cost_back(0));
  };
  EXPECT_EQ(cleaned({{kEast, kWest, 1, 9, true}, {kEast, kWest, 2, 7, true}}, 1),
            std::tuple(1, kEast, 7, kInfinity));
  EXPECT_EQ(cleaned({{kEast, kWest, 1, 7, true}, {kWest, kEast, 1, 7, true}}, 0),
            std::tuple(1, kWest, 7, 7));
  EXPECT_EQ(
      cleaned({{kEast, kWest, 1, 9}, {kEast, kWest, 1, 4, true}, {kWest, kEast, 1, 10, true}}, 1),
      std::tuple(2, kWest, 9, 4));
}

TEST(CleanRoads, NumbersTheNodesOfAnEvenGridStepByStep) {
  RoadNetwork roads;
  for (int x = 0; x < 16; ++x) {
    for (int y = 0; y < 16; ++y) roads.nodes.push_back({1.0 * x, 1.0 * y});
  }
  clean_roads(roads);
  for (size_t node = 1; node < roads.nodes.size(); ++node) {
    const Point from = roads.nodes[node - 1];
    EXPECT_EQ(std::hypot(roads.nodes[node].x - from.x, roads.nodes[node].y - from.y), 1);
  }
}

TEST(CleanRoads, RefusesALengthThatAFloatCannotAddUp) {
  RoadNetwork roads{.nodes = {{0, 0}, {1, 1}}};
  add_road(roads, 0, 1, 1e38);
  EXPECT_THAT([&] { clean_roads(roads); }, Fails(ErrorKind::LimitExceeded, "1e+38"));
}

TEST(OrderPlaces, SortsThemAlongTheRoadsAndKeepsEachVisitAtItsPoint) {
  std::vector<Place> places{{{1, 0}, 7, 0.5}, {{2, 0}, 2, 0.9}, {{3, 0}, 9, 0}, {{4, 0}, 2, 0.1}};
  Lists<Visit> visits{{0, 3, 4},
                      {{PlaceId{0}, 1}, {PlaceId{1}, 2}, {PlaceId{3}, 4}, {PlaceId{2}, 3}}};
  order_places(places, visits);
  std::vector<uint32_t> counts;
  for (const Visit& visit : visits.items) {
    EXPECT_EQ(number(visit.place), counts.size());
    EXPECT_EQ(places[number(visit.place)].point.x, visit.count);
    counts.push_back(visit.count);
  }
  EXPECT_THAT(counts, ::testing::ElementsAre(4, 2, 1, 3));
}

}  // namespace
}  // namespace kith::testing
