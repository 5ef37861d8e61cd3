#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numeric>

#include "engine/src/check/read_network.h"
#include "engine/src/check/verify.h"
#include "engine/src/load/distances/road_meter.h"
#include "engine/src/load/distances/store_roads.h"
#include "engine/src/load/places/snapper.h"
#include "kith/storage/file_system.h"
#include "query/src/roads/distances.h"
#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/roads/pair_rows.h"
#include "storage/src/layout/roads/road_map.h"
#include "tests/roads/street_maps.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

struct Storing {
  RoadOptions roads;
  IndexOptions pivots;
  unsigned threads = 1;
};

/// A network's road tables in pages of the smallest size, ready to be read.
struct RoadPages {
  explicit RoadPages(Network people, const Storing& options = {})
      : network(std::move(people)), stored(write(options)) {
    manifest.social.users = static_cast<uint32_t>(network.visits.size());
    manifest.roads = stored.layout;
  }

  StoredRoads write(const Storing& options) {
    storage::CatalogWriter empty(scratch / "catalog", 0, files);
    empty.put("key", "value");
    empty.finish();
    const Workers workers(options.threads);
    storage::PageWriter writer(scratch / "pages", {.page_size = 1024}, files);
    StoredRoads result = store_roads(network, contract_roads(network.roads, workers), options.roads,
                                     options.pivots, workers, writer);
    writer.finish();
    return result;
  }

  std::map<std::pair<uint32_t, uint32_t>, DistanceCode> pair_table() {
    std::map<std::pair<uint32_t, uint32_t>, DistanceCode> table;
    storage::RecordCursor rows(reader.pages, manifest.roads.pair_rows);
    for (uint32_t user = 0; user < manifest.social.users; ++user) {
      for (PairRow row(UserId{user}, rows.read(user)); const auto entry = row.next();) {
        table[{user, number(entry->other)}] = entry->distance;
      }
    }
    return table;
  }

  std::vector<PairQuestion> all_questions() const {
    std::vector<PairQuestion> questions;
    for (uint32_t a = 0; a < manifest.social.users; ++a) {
      for (uint32_t b = a + 1; b < manifest.social.users; ++b)
        questions.push_back({UserId{a}, UserId{b}});
    }
    return questions;
  }

  double truth(UserId a, UserId b) { return plain.mean(network, number(a), number(b)); }

  Scratch scratch;
  storage::FileSystem& files = storage::FileSystem::real();
  Network network;
  PlainRoutes plain{network.roads};
  StoredRoads stored;
  Manifest manifest;
  storage::PageFile file{scratch / "pages", files};
  storage::BufferPool pool{file, {.bytes = 1 << 20}};
  storage::Catalog catalog{scratch / "catalog", 1 << 20, files};
  Reader reader{manifest, storage::PageReader(pool), storage::CatalogReader(catalog, 1024)};
  Budget budget;
  Distances distances{reader, budget};
};

/// From seed 12 on, the roads have directions.
Network town(uint64_t seed, size_t users = 60, size_t side = 16) {
  std::mt19937_64 random(seed);
  const RoadNetwork grid =
      street_grid(random, side, static_cast<Lengths>(seed % 4), seed % 3 == 2 ? 0.55 : 0.85);
  return people_on(seed < 12 ? grid : with_directions(grid, random), users, random);
}

size_t count_settled(std::span<const PairQuestion> questions) {
  return questions.size() - std::ranges::count(questions, Verdict::Unknown, &PairQuestion::verdict);
}

TEST(Distances, ExactOnesAndLowerBoundsAgreeWithDijkstra) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    RoadPages pages(town(seed),
                    {.pivots = {.road_pivots = 1 + static_cast<unsigned>(seed % 12 * 31 / 11)}});
    std::mt19937_64 random(seed);
    std::vector<UserPair> pairs(500);
    for (UserPair& pair : pairs)
      pair = {static_cast<UserId>(random() % 60), static_cast<UserId>(random() % 60)};
    const std::vector<double> exact = pages.distances.exact(pairs);
    for (size_t index = 0; index < pairs.size(); ++index) {
      const auto [a, b] = pairs[index];
      ASSERT_PRED2(is_close, exact[index], pages.truth(a, b));
      ASSERT_LE(pages.distances.lower_bound(a, b), pages.truth(a, b));
    }
    verify_roads(pages.reader, pages.budget);
  }
}

TEST(Distances, EachStepSettlesSomeQuestionsAndNoneWrongly) {
  using Step = void (Distances::*)(const DistanceLimit&, std::span<PairQuestion>);
  for (uint64_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    RoadPages pages(town(seed));
    // Just beside a stored pair's distance, where its code cannot decide.
    const auto table = pages.pair_table();
    const auto [a, b] = std::ranges::find_if(table, [](const auto& entry) {
                          return entry.second > 0 && entry.second != DistanceScale::kNoRoute;
                        })->first;
    const double value = pages.truth(UserId{a}, UserId{b}) * (seed < 6 ? 1.00001 : 0.99999);
    const DistanceLimit limit(value, pages.manifest.roads.scale);

    std::vector<PairQuestion> questions = pages.all_questions();
    for (const Step step : {&Distances::settle_from_table, &Distances::settle_from_pivots,
                            &Distances::settle_from_roads}) {
      const size_t before = count_settled(questions);
      (pages.distances.*step)(limit, questions);
      EXPECT_GT(count_settled(questions), before);
    }
    for (const PairQuestion& question : questions) {
      ASSERT_EQ(question.verdict,
                pages.truth(question.a, question.b) <= value ? Verdict::Near : Verdict::Far);
    }
  }
}

TEST(Distances, WorkDoesNotDependOnThePoolAndEndsWithTheBudget) {
  RoadPages pages(town(0));
  const DistanceLimit limit(500, pages.manifest.roads.scale);
  const auto settle = [&](Budget budget) {
    std::vector<PairQuestion> questions = pages.all_questions();
    Distances(pages.reader, budget).settle_from_roads(limit, questions);
    return budget.spent();
  };
  const uint64_t cold = settle({});
  EXPECT_EQ(settle({}), cold);
  EXPECT_THROW(settle(Budget(cold / 2 / Budget::kWorkPerStep, {}, {})), Stopped);
}

TEST(Distances, ToAPointSnapsItAsTheLoadDoes) {
  RoadPages pages(town(8, 60, 24), {.roads = {.snap_limit = 80}});
  const Snapper snapper(pages.network.roads, 80);
  std::vector<UserId> users;
  for (uint32_t user = 60; user-- > 0;) users.push_back(UserId{user});
  std::mt19937_64 random(1);
  for (int left = 100; left > 0; --left) {
    const Point point{uniform(random, -200, 2500), uniform(random, -200, 2500)};
    const std::optional<Snapped> snapped = snapper.snap(point);
    if (!snapped) {
      EXPECT_THAT([&] { pages.distances.to_point(point, users); },
                  Fails(ErrorKind::InvalidArgument, "no road is within 80"));
      continue;
    }
    Network with_point = pages.network;
    with_point.visits.items.push_back({static_cast<PlaceId>(with_point.places.size()), 1});
    with_point.visits.close_list();
    with_point.places.push_back(snapped->place);
    const std::vector<double> found = pages.distances.to_point(point, users);
    for (size_t index = 0; index < users.size(); ++index) {
      ASSERT_PRED2(is_close, found[index], pages.plain.mean(with_point, 60, number(users[index])));
    }
  }
}

TEST(MapReader, SnapsAsTheLoadDoes) {
  for (const uint64_t seed : {0, 4, 12, 13, 14}) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    Network network = town(seed, 10, 70);
    for (Road& road : network.roads.roads)
      road.last_resort = seed >= 12 && number(road.a) % 300 < 99;
    clean_roads(network.roads);
    RoadPages pages(std::move(network), {.roads = {.snap_limit = 120}});
    const Snapper snapper(pages.network.roads, 120);
    // Format 1 has no boxes above those of the tiles.
    MapLayout& layout = pages.manifest.roads.map;
    if (seed == 4) layout.tile_boxes.records = layout.tiles.records;
    MapReader map(pages.reader);
    ASSERT_GT(map.tile_count(), BoxTree::kFanOut);
    std::vector<uint32_t> addresses(pages.network.roads.nodes.size());
    for (uint32_t node = 0; node < addresses.size(); ++node) {
      addresses[node] = map.node(RoadNodeId{node}).address;
    }
    for (int left = 400; left > 0; --left) {
      const Point point = left % 4 == 0
                              ? pages.network.roads.nodes[random() % addresses.size()]
                              : Point{uniform(random, -300, 7200), uniform(random, -300, 7200)};
      const std::optional<Snapped> snapped = snapper.snap(point);
      const std::optional<Spot> spot = map.snap(point);
      ASSERT_EQ(spot.has_value(), snapped.has_value());
      if (!spot || !snapped) continue;
      const Spot wanted = spot_on(pages.network.roads, snapped->place, addresses);
      ASSERT_EQ(std::tie(spot->a, spot->b, spot->along, spot->length, spot->back),
                std::tie(wanted.a, wanted.b, wanted.along, wanted.length, wanted.back));
    }
    verify_roads(pages.reader, pages.budget);
  }
}

TEST(StoredRoads, GiveBackTheRoadsAndTheirHierarchy) {
  for (const uint64_t seed : {0, 12, 13, 14, 15}) {
    RoadPages pages(town(seed));
    const Workers workers(1);
    const RoadNetwork roads = read_roads(pages.reader, workers);
    EXPECT_EQ(roads.nodes, pages.network.roads.nodes);
    EXPECT_TRUE(std::ranges::equal(roads.roads, pages.network.roads.roads, [](Road a, Road b) {
      return std::tie(a.a, a.b, a.length, a.seconds, a.one_way) ==
             std::tie(b.a, b.b, b.length, b.seconds, b.one_way);
    }));
    const RoadHierarchy read = read_hierarchy(pages.reader, roads, workers);
    const RoadHierarchy built = contract_roads(pages.network.roads, workers);
    EXPECT_EQ(read.rank, built.rank);
    EXPECT_EQ(read.longest_route, built.longest_route);
    EXPECT_EQ(read.arcs.starts, built.arcs.starts);
    EXPECT_EQ(read.arcs.one_way, built.arcs.one_way);
    EXPECT_TRUE(std::ranges::equal(std::as_bytes(std::span(read.arcs.items)),
                                   std::as_bytes(std::span(built.arcs.items))));
  }
}

TEST(PairTable, CodesCoverTheDistancesAndFriendshipsGetLowerBounds) {
  for (const uint64_t seed : {0, 1, 2, 3, 12, 15}) {
    SCOPED_TRACE(seed);
    RoadPages pages(town(seed, 600, 14));
    const DistanceScale scale = pages.manifest.roads.scale;
    const auto table = pages.pair_table();
    EXPECT_GT(table.size(), 600);
    for (const auto& [pair, code] : table) {
      const double truth = pages.plain.mean(pages.network, pair.first, pair.second);
      ASSERT_LE(scale.lower(code), truth);
      ASSERT_GE(scale.upper(code), truth);
    }
    size_t arc = 0;
    for (uint32_t user = 0; user < 600; ++user) {
      for (const UserId other : pages.network.social.friends[user]) {
        const DistanceCode code = pages.stored.least_distances[arc++];
        ASSERT_LE(scale.lower(code), pages.truth(UserId{user}, other));
        if (const auto entry = table.find(std::minmax({user, number(other)}));
            entry != table.end()) {
          ASSERT_EQ(code, entry->second);
        } else if (pages.network.visits[user].empty()) {
          ASSERT_EQ(code, DistanceScale::kNoRoute);
        }
      }
    }
  }
}

/// Users who all check in at one place, so that no pair is far.
Network crowd_at_one_place(size_t users, const Friendships& friendships) {
  Network network{.social = social_graph(users, friendships),
                  .roads = {.nodes = {{0, 0}, {1, 0}}},
                  .places = {Place{}}};
  add_road(network.roads, 0, 1, 1);
  for (size_t user = 0; user < users; ++user) {
    network.visits.items.push_back({PlaceId{0}, 1});
    network.visits.close_list();
  }
  return network;
}

TEST(PairTable, HoldsFriendsAndThoseTwoHopsApartOverTriangles) {
  Friendships expected{{0, 1}, {0, 2}, {1, 2}, {2, 3}, {2, 4}, {3, 4}, {4, 5}};
  RoadPages pages(crowd_at_one_place(6, expected));
  expected.insert({{0, 3}, {0, 4}, {1, 3}, {1, 4}});
  Friendships found;
  for (const auto& [pair, code] : pages.pair_table()) found.insert(pair);
  EXPECT_EQ(found, expected);
}

TEST(PairTable, KeepsToItsBytesAndGivesThemToFriendsFirst) {
  const Network network = town(0, 600, 30);
  const uint64_t all = RoadPages(network).manifest.roads.pairs;
  for (const uint64_t bytes : {uint64_t{0}, uint64_t{100}, 2 * all}) {
    RoadPages pages(network, {.roads = {.pair_table_bytes = bytes}});
    EXPECT_LE(3 * pages.pair_table().size(), bytes);
    EXPECT_GE(4 * pages.pair_table().size() + 40, bytes);
  }
  EXPECT_EQ(RoadPages(network, {.roads = {.pair_table_bytes = 2 * all}}).stored.least_distances,
            RoadPages(network).stored.least_distances);
}

TEST(PairTable, GivesUpTheWidestCirclesFirstWhenWorkIsShort) {
  // Two fans of triangles, around users 0 and 100.
  Friendships friendships;
  for (const auto& [hub, end] : {std::pair(0U, 7U), std::pair(100U, 201U)}) {
    for (uint32_t user = hub + 1; user < end; user += 2)
      friendships.insert({{hub, user}, {hub, user + 1}, {user, user + 1}});
  }
  const auto pairs_within = [&](uint64_t routes) {
    RoadPages pages(crowd_at_one_place(201, friendships),
                    {.roads = {.pair_table_bytes = 1 << 20, .pair_table_routes = routes}});
    Friendships found;
    for (const auto& [pair, code] : pages.pair_table()) found.insert(pair);
    return found;
  };
  const auto add_all_among = [](Friendships& pairs, uint32_t first, uint32_t end) {
    for (uint32_t user = first; user < end; ++user) {
      for (uint32_t other = user + 1; other < end; ++other) pairs.emplace(user, other);
    }
  };
  Friendships expected = friendships;
  EXPECT_EQ(pairs_within(0), expected);
  add_all_among(expected, 0, 7);
  EXPECT_EQ(pairs_within(100'000), expected);
  add_all_among(expected, 100, 201);
  EXPECT_EQ(pairs_within(10'000'000), expected);
}

TEST(PairTable, GrowsInProportionAroundAHub) {
  constexpr uint32_t kUsers = 20'001;
  Friendships fan;
  for (uint32_t user = 1; user < kUsers; user += 2)
    fan.insert({{0, user}, {0, user + 1}, {user, user + 1}});
  RoadPages pages(crowd_at_one_place(kUsers, fan));
  EXPECT_GE(pages.manifest.roads.pairs, fan.size());
  EXPECT_LT(pages.manifest.roads.pairs, 20 * fan.size());
}

TEST(PairTable, MeasuresABlockWithTooManyPlacesInSeveralPasses) {
  // A chain of friends along one street, each with places of their own in the middle of a block.
  constexpr uint32_t kUsers = 400;
  constexpr uint32_t kPlacesEach = 90;
  static_assert(size_t{kUsers} * kPlacesEach > TripBatch::kMostPlaces);
  Friendships chain;
  Network network{.roads = {.nodes = std::vector<Point>(kUsers + 1)}};
  for (uint32_t user = 0; user < kUsers; ++user) {
    for (uint32_t other = user + 1; other < std::min(kUsers, user + 3); ++other)
      chain.emplace(user, other);
    add_road(network.roads, user, user + 1, 100);
    for (uint32_t place = 0; place < kPlacesEach; ++place) {
      network.visits.items.push_back({static_cast<PlaceId>(network.places.size()), 1});
      network.places.push_back({{}, user, 0.5});
    }
    network.visits.close_list();
  }
  network.social = social_graph(kUsers, chain);
  RoadPages pages(std::move(network));
  const auto table = pages.pair_table();
  EXPECT_EQ(table.size(), 4 * kUsers - 10);
  for (const auto& [pair, code] : table) {
    ASSERT_LE(pages.manifest.roads.scale.lower(code), 100.0 * (pair.second - pair.first));
    ASSERT_GE(pages.manifest.roads.scale.upper(code), 100.0 * (pair.second - pair.first));
  }
}

TEST(RoadPivots, MoreEffortGivesHigherBounds) {
  const auto sum_of_bounds = [](unsigned swaps) {
    double sum = 0;
    for (uint64_t seed = 0; seed < 3; ++seed) {
      RoadPages pages(town(0),
                      {.pivots = {.road_pivots = 2, .restarts = 1, .swaps = swaps, .seed = seed}});
      for (const PairQuestion& pair : pages.all_questions()) {
        const double bound = pages.distances.lower_bound(pair.a, pair.b);
        if (bound != kInfinity) sum += bound;
      }
    }
    return sum;
  };
  EXPECT_GT(sum_of_bounds(200), 1.05 * sum_of_bounds(0));
}

TEST(StoredRoads, AreTheSameOnAnyNumberOfThreads) {
  const RoadPages one(town(0, 9000, 40));
  const RoadPages three(town(0, 9000, 40), {.threads = 3});
  EXPECT_TRUE(read_file(one.scratch / "pages") == read_file(three.scratch / "pages"));
  EXPECT_EQ(one.stored.least_distances, three.stored.least_distances);
}

TEST(StoredRoads, TakeUsersWithoutAnyCheckinOrRoad) {
  RoadPages pages({.social = social_graph(3, {{0, 1}, {1, 2}, {0, 2}}), .visits = {{0, 0, 0, 0}}});
  EXPECT_THAT(pages.stored.least_distances, ::testing::Each(DistanceScale::kNoRoute));
  EXPECT_THAT(pages.distances.exact({{{UserId{0}, UserId{2}}}}), ::testing::ElementsAre(kInfinity));
  verify_roads(pages.reader, pages.budget);
}

TEST(StoredRoads, GiveBackTheCheckinsAndTheMapAsLoaded) {
  RoadPages pages(town(0));
  const Network& network = pages.network;
  for (uint32_t user = 0; user < 60; ++user) {
    EXPECT_TRUE(
        std::ranges::equal(CheckinReader(pages.reader).points(UserId{user}), network.visits[user],
                           [&](const VisitedPoint& read, const Visit& visit) {
                             return read.point == network.places[number(visit.place)].point &&
                                    read.count == visit.count;
                           }));
  }
  MapReader map(pages.reader);
  const Box window{{300, 400}, {700, 650}};
  size_t next = 0;
  size_t in_window = 0;
  for (uint32_t tile = 0; tile < map.tile_count(); ++tile) {
    for (const MapRoad& road : map.tile(tile)) {
      const Road& loaded = network.roads.roads.at(next++);
      const Point a = map.node(road.a).point;
      const Point b = map.node(road.b).point;
      EXPECT_EQ(a, network.roads.nodes[number(loaded.a)]);
      EXPECT_EQ(b, network.roads.nodes[number(loaded.b)]);
      EXPECT_EQ(road.length, loaded.length);
      if (std::max(a.x, b.x) >= 300 && std::min(a.x, b.x) <= 700 && std::max(a.y, b.y) >= 400 &&
          std::min(a.y, b.y) <= 650) {
        ++in_window;
      }
    }
  }
  EXPECT_EQ(next, network.roads.roads.size());
  EXPECT_EQ(map.roads_within(window).size(), in_window);
  EXPECT_EQ(map.roads_within(window, 3).size(), 3);
}

TEST(VerifyRoads, FindsTablesThatDisagree) {
  RoadPages pages(town(0));
  const auto expect_found = [&](const std::string& text, void (*spoil)(RoadLayout&)) {
    pages.manifest.roads = pages.stored.layout;
    spoil(pages.manifest.roads);
    EXPECT_THAT([&] { verify_roads(pages.reader, pages.budget); }, Fails(ErrorKind::Corrupt, text));
  };
  expect_found("check-ins", [](RoadLayout& layout) { ++layout.checkins; });
  expect_found("pairs", [](RoadLayout& layout) { --layout.pairs; });
  expect_found("roads", [](RoadLayout& layout) { ++layout.roads; });
  expect_found("pivots", [](RoadLayout& layout) { layout.pivots = 99; });
  expect_found("hierarchy", [](RoadLayout& layout) { --layout.hierarchy.words; });
  expect_found("disagrees with the roads", [](RoadLayout& layout) { layout.scale.unit *= 1.01; });
}

}  // namespace
}  // namespace kith::testing
