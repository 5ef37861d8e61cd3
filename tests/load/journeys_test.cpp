// One-way roads, travel times and straight lines, from rows in memory to answers.
#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "engine/src/load/places/snapper.h"
#include "tests/load/load_fixture.h"
#include "tests/roads/street_maps.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;

class Journeys : public LoadTest {
 protected:
  Loader start(Inputs inputs) const {
    Loader loader(db, {.index = {.baselines = true}, .overwrite = true, .page_size = 1024});
    inputs.coordinates = inputs.coordinates.value_or(Coordinates::Planar);
    loader.set_inputs(std::move(inputs));
    return loader;
  }

  /// A one-way ring around a block, whose sides are 100 long and take 10, 20, 30 and 40 seconds.
  /// Two friends are on its first side.
  Loader around_a_block(Inputs inputs) const {
    Loader loader = start(std::move(inputs));
    const std::vector<Point> corners{{0, 0}, {100, 0}, {100, 100}, {0, 100}};
    for (size_t side = 0; side < 4; ++side) {
      loader.add_road_node(std::to_string(side), corners[side]);
      loader.add_road(std::to_string(side), std::to_string((side + 1) % 4), {},
                      10 * static_cast<double>(side + 1), true);
    }
    loader.add_arc("ann", "bo");
    loader.add_checkin("ann", {{20, 0}});
    loader.add_checkin("bo", {{50, 1}});
    return loader;
  }

  Database load_network(const Network& network) const {
    const RoadNetwork& roads = network.roads;
    Loader loader = start({.coordinates = roads.on_globe ? Coordinates::Globe : Coordinates::Planar,
                           .cost = roads.cost,
                           .two_way = !roads.one_way});
    for (size_t node = 0; node < roads.nodes.size(); ++node) {
      loader.add_road_node(std::to_string(node), roads.nodes[node]);
    }
    for (const Road& road : roads.roads) {
      loader.add_road(std::to_string(number(road.a)), std::to_string(number(road.b)), road.length,
                      road.seconds, road.one_way);
    }
    for (size_t user = 0; user < network.visits.size(); ++user) {
      const std::string id = std::to_string(user);
      loader.add_keyword(id, "");
      for (const UserId other : network.social.friends[user]) {
        loader.add_arc(id, std::to_string(number(other)));
      }
      for (const Visit& visit : network.visits[user]) {
        loader.add_checkin(id, {network.places[number(visit.place)].point, visit.count});
      }
    }
    loader.finish();
    return Database(db);
  }

  /// Two friends are a community just if the limit admits them, so no bound may overshoot.
  void expect_true_distances(const Network& network) const {
    const Database database = load_network(network);
    database.check();
    PlainRoutes plain(network.roads);
    size_t finite = 0;
    for (size_t user = 0; user < network.visits.size(); user += 7) {
      if (network.social.friends[user].empty()) continue;
      const size_t other = number(network.social.friends[user].back());
      const double truth = plain.mean(network, user, other);
      ASSERT_PRED2(is_close, database.distance(std::to_string(user), std::to_string(other)), truth);
      if (truth == kInfinity || truth == 0) continue;
      ++finite;
      for (const Method method : {Method::Walk, Method::Index, Method::Greedy, Method::RIndex}) {
        for (const double share : {0.9999, 1.0001}) {
          const Query query{.user = std::to_string(user),
                            .k = 2,
                            .max_hops = 1,
                            .max_distance = truth * share,
                            .with = {std::to_string(other)}};
          ASSERT_EQ(database.query(query, {.method = method}).members.empty(), share < 1);
        }
      }
    }
    EXPECT_GT(finite, 5);
  }
};

TEST_F(Journeys, CountDirectionsUnlessToldNotToAndTimesWhereAsked) {
  const auto distance = [&](const Inputs& inputs) {
    const Info info = around_a_block(inputs).finish().database;
    EXPECT_EQ(info.one_way, !inputs.two_way);
    EXPECT_EQ(info.cost, inputs.cost);
    return Database(db).distance("ann", "bo");
  };
  EXPECT_NEAR(distance({.two_way = true}), 30, 1e-4);
  EXPECT_NEAR(distance({}), 200, 1e-4);
  EXPECT_NEAR(distance({.cost = RoadCost::Time, .two_way = true}), 3, 1e-4);
  EXPECT_NEAR(distance({.cost = RoadCost::Time}), 50, 1e-4);
}

TEST_F(Journeys, TakeASpeedForRoadsWithoutATime) {
  const auto load_at = [&](std::optional<double> speed) {
    Loader loader = around_a_block({.cost = RoadCost::Time, .speed = speed});
    loader.add_road("1", "0");
    loader.finish();
  };
  EXPECT_THAT([&] { load_at({}); }, Fails(ErrorKind::BadInput, "has no time"));
  EXPECT_THAT([&] { load_at(0); }, Fails(ErrorKind::InvalidArgument, "speed"));
  load_at(20);
  EXPECT_NEAR(Database(db).distance("ann", "bo"), 1.5, 1e-4);
  EXPECT_THAT([&] { start({}).add_road("a", "b", 1, -1); }, Fails(ErrorKind::BadInput, "seconds"));
}

TEST_F(Journeys, RefuseALimitInTheOtherMeasure) {
  for (const RoadCost cost : {RoadCost::Length, RoadCost::Time}) {
    around_a_block({.cost = cost, .two_way = true, .plane_unit = 1}).finish();
    const auto ask = [&](std::string_view text) {
      const auto [value, measure] = parse_limit(text);
      return Database(db)
          .query({.user = "ann", .k = 2, .max_distance = value, .max_distance_measure = measure})
          .members;
    };
    const bool is_time = cost == RoadCost::Time;
    EXPECT_THAT(ask(is_time ? "0.06min" : "0.04km"), ElementsAre("ann", "bo"));
    EXPECT_THAT(ask("31"), ElementsAre("ann", "bo"));
    EXPECT_THAT(ask(is_time ? "2s" : "29m"), ElementsAre());
    EXPECT_THAT([&] { ask(is_time ? "1km" : "1h"); },
                Fails(ErrorKind::InvalidArgument, is_time ? "is a length" : "is a time"));
  }
}

TEST_F(Journeys, PassOverARoadWithNoWayBackAndReportTheParts) {
  Loader loader = around_a_block({.one_way = true});
  loader.add_road_node("gate", {300, 0});
  loader.add_road_node("yard", {400, 0});
  loader.add_road("1", "gate", {}, {}, true);
  loader.add_road("gate", "yard");
  loader.add_checkin("cy", {{150, 0}});
  loader.add_checkin("di", {{290, 0}, 3});
  const LoadReport::MapParts parts = loader.finish().parts.value_or(LoadReport::MapParts{});
  EXPECT_EQ(parts.count, 2);
  EXPECT_EQ(parts.nodes_outside_largest, 2);
  EXPECT_EQ(parts.checkins_outside_largest, 3);
  EXPECT_NEAR(Database(db).distance("ann", "cy"), 200, 1e-4);
  EXPECT_EQ(Database(db).distance("ann", "di"), kInfinity);
}

TEST_F(Journeys, NeedRoadsThatLeadSomewhereAndBack) {
  const auto load_with = [&](Inputs inputs, bool has_node, bool has_road) {
    Loader loader = start(std::move(inputs));
    loader.add_checkin("ann", {});
    if (has_node) loader.add_road_node("a", {0, 0});
    if (has_node) loader.add_road_node("b", {1, 0});
    if (has_road) loader.add_road("a", "b", {}, {}, true);
    loader.finish();
  };
  EXPECT_THAT([&] { load_with({.one_way = true}, true, true); },
              Fails(ErrorKind::BadInput, "round trip"));
  EXPECT_THAT([&] { load_with({}, true, false); }, Fails(ErrorKind::BadInput, "no road"));
  EXPECT_THAT([&] { load_with({.one_way = true}, false, false); },
              Fails(ErrorKind::InvalidArgument, "needs `roads"));
  EXPECT_THAT([&] { load_with({.cost = RoadCost::Time}, false, false); },
              Fails(ErrorKind::InvalidArgument, "needs `roads"));
}

TEST_F(Journeys, StopAtPointsThatAllLieFarOffTheMapUnlessALimitAdmitsThem) {
  const Tables tables{.checkins = "user,x,y\nann,3,1500000000\nbo,4,1500000060\n",
                      .nodes = "id,x,y\n1,0,0\n2,900,0\n3,900,900\n"};
  EXPECT_THAT([&] { load(tables); }, Fails(ErrorKind::BadInput, "far off the map"));
  EXPECT_EQ(load(tables, {.snap_limit = 2e9}).database.checkins, 2);
}

TEST_F(Journeys, AgreeWithDijkstraByEveryMethod) {
  for (uint64_t seed = 0; seed < 4; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    Network network = people_on(
        with_directions(street_grid(random, 20, Lengths::Jittered, 0.95), random), 300, random);
    const Snapper snapper(network.roads, kInfinity);
    for (Place& place : network.places) place = snapper.snap(place.point).value_or(Snapped{}).place;
    expect_true_distances(network);
  }
}

TEST_F(Journeys, AreStraightLinesAnywhereWithoutRoads) {
  std::mt19937_64 random(1);
  const Network town = people_on(street_grid(random, 20, Lengths::Equal, 1), 300, random);
  const auto moved = [&](bool on_globe, Point corner, double scale) {
    Network network = town;
    network.roads = {.on_globe = on_globe};
    for (Place& place : network.places) {
      place.point = {corner.x + place.point.x * scale, corner.y + place.point.y * scale / 2};
      if (!on_globe) continue;
      place.point = {std::remainder(place.point.x, 360), std::clamp(place.point.y, -90.0, 90.0)};
    }
    return network;
  };
  expect_true_distances(moved(false, {5e5, 4e6}, 1));
  expect_true_distances(moved(true, {179.99, -17}, 1e-5));
  expect_true_distances(moved(true, {0, 82}, 0.008));
  expect_true_distances(moved(true, {-180, -85}, 0.18));
}

}  // namespace
}  // namespace kith::testing
