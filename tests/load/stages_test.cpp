// The stages that compute something, each against its definition.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "engine/src/load/graph/graph.h"
#include "engine/src/load/rows/distinct_counter.h"
#include "kith/topics.h"
#include "tests/load/load_fixture.h"

namespace kith::testing {
namespace {

using ::testing::Contains;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

using Graph = std::vector<std::set<uint32_t>>;

void befriend(Graph& graph, size_t u, size_t v) {
  if (u == v) return;
  graph[u].insert(static_cast<uint32_t>(v));
  graph[v].insert(static_cast<uint32_t>(u));
}

std::vector<uint16_t> truss_of(const Graph& graph, unsigned threads = 1) {
  Lists<UserId> friends;
  for (const auto& list : graph) {
    for (const uint32_t other : list) friends.items.push_back(UserId{other});
    friends.close_list();
  }
  return truss_numbers(friends, Workers(threads));
}

std::vector<uint16_t> naive_truss(Graph graph) {
  std::map<std::pair<uint32_t, uint32_t>, uint16_t> by_arc;
  for (uint16_t k = 2; std::ranges::any_of(graph, [](auto& list) { return !list.empty(); });) {
    bool peeled = false;
    for (uint32_t u = 0; u < graph.size(); ++u) {
      for (const uint32_t v : std::set(graph[u])) {
        const auto is_common = [&](uint32_t w) { return graph[v].contains(w); };
        if (std::ranges::count_if(graph[u], is_common) > k - 2) continue;
        by_arc[{u, v}] = by_arc[{v, u}] = k;
        graph[u].erase(v);
        graph[v].erase(u);
        peeled = true;
      }
    }
    if (!peeled) ++k;
  }
  std::vector<uint16_t> truss;
  truss.reserve(by_arc.size());
  for (const auto& [arc, number] : by_arc) truss.push_back(number);
  return truss;
}

TEST(Truss, MatchesANaivePeel) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937_64 random(seed);
    Graph graph(1 + random() % (seed % 10 == 0 ? 600 : 40));
    const auto anyone = [&] { return random() % graph.size(); };
    for (size_t left = random() % (4 * graph.size()); left > 0; --left) {
      befriend(graph, anyone(), anyone());
    }
    for (size_t hubs = random() % 3; hubs > 0; --hubs) {
      for (size_t hub = anyone(), left = graph.size(); left > 0; --left)
        befriend(graph, hub, anyone());
    }
    for (size_t circles = random() % 5; circles > 0; --circles) {
      const size_t first = anyone();
      const size_t size = 3 + random() % 14;
      const auto member = [&] { return (first + random() % size) % graph.size(); };
      for (size_t left = size * size; left > 0; --left) befriend(graph, member(), member());
    }
    ASSERT_EQ(truss_of(graph, 1 + seed % 5), naive_truss(graph)) << "seed " << seed;
  }
}

TEST(Truss, HandlesNobodyAHubAndAClique) {
  EXPECT_THAT(truss_of({}), IsEmpty());
  Graph wheel(20'001);
  for (size_t user = 1; user < wheel.size(); ++user) {
    befriend(wheel, 0, user);
    befriend(wheel, user, user % 20'000 + 1);
  }
  EXPECT_THAT(truss_of(wheel), Each(3));
  Graph clique(300);
  for (size_t u = 0; u < clique.size(); ++u) {
    for (size_t v = 0; v < u; ++v) befriend(clique, u, v);
  }
  EXPECT_THAT(truss_of(clique), Each(300));
}

TEST(DistinctCounter, BoundsTheCountClosely) {
  for (const uint64_t values : {0, 1000, 5000, 300'000}) {
    DistinctCounter counter;
    for (uint64_t i = 0; i < 2 * values; ++i) counter.add(DistinctCounter::mix(i % values));
    EXPECT_GE(counter.at_most(), values);
    EXPECT_LE(counter.at_most(), values + values / 6);
  }
}

using LearningLoad = LoadTest;

constexpr const char* kVenues =
    "user,lat,lon,count,venue,category\n"
    "ann,52.0,4.001,1,v1,Food>Pizza\n"
    "ann,52.0,4.002,1,v2,food>Sushi\n"
    "ann,10.0,10.0,3,v3,Museum\n"
    "bo,10.0,10.1,1,v3,Museum\n"
    "cy,52.0,4.001,2,v4,Food>Pizza\n";

TEST_F(LearningLoad, KeywordsAreEveryLevelOfTheCategoriesVisitedOftenEnough) {
  load({.checkins = kVenues}, {.learn_influence = true});
  const Database database(db);
  EXPECT_THAT(database.keywords("ann"), ElementsAre("food", "museum"));
  EXPECT_THAT(database.keywords("bo"), IsEmpty());
  EXPECT_THAT(database.keywords("cy"), ElementsAre("food", "pizza"));

  load({.checkins = kVenues}, {.learn_influence = true, .min_visits = 3});
  EXPECT_THAT(Database(db).keywords("ann"), ElementsAre("museum"));
  load({.checkins = kVenues, .keywords = "user,keyword\nbo,chess\n"}, {.learn_influence = true});
  EXPECT_THAT(Database(db).keywords("ann"), IsEmpty());
}

TEST_F(LearningLoad, GoesByTheVenueRatherThanThePointAndCountsVisitsOffTheMap) {
  const LoadReport report = load({.checkins = kVenues}, {.learn_influence = true});
  EXPECT_EQ(report.database.learning.value().successes, 2U);
  EXPECT_THAT(evidence_between(Database(db), "ann", "bo").followed, ElementsAre("v3"));
  EXPECT_THAT(evidence_between(Database(db), "ann", "cy").followed, IsEmpty());
}

TEST_F(LearningLoad, WarnsWhereNoVenueIsShared) {
  EXPECT_THAT(load({}, {.learn_influence = true}).warnings, Contains(HasSubstr("little evidence")));
  EXPECT_THAT(load({.checkins = ""}, {.learn_influence = true}).warnings,
              Contains(HasSubstr("0 of 0 trials")));
}

using Homes = LoadTest;

TEST_F(Homes, KeepWhatIsNearTheCheckinWithTheLeastMeanDistanceToTheRest) {
  const auto gap = [](Point a, Point b) { return std::hypot(a.x - b.x, a.y - b.y); };
  for (const double radius : {0.0, 300.0}) {
    std::mt19937_64 random(3);
    LoadOptions options{.places = radius == 0 ? Places::Central : Places::All, .overwrite = true};
    if (radius > 0) options.home_radius = radius;
    Loader loader(db, options);
    loader.add_road_node("a", {0, 0});
    loader.add_road_node("b", {1000, 1000});
    loader.add_road("a", "b");
    std::vector<std::vector<Checkin>> users(30);
    for (size_t user = 0; user < users.size(); ++user) {
      for (size_t left = user == 0 ? 1000 : 5 + random() % 40; left > 0; --left) {
        const Point point{static_cast<double>(random() % 1'000'000) / 1000,
                          static_cast<double>(random() % 1'000'000) / 1000};
        const auto count = static_cast<uint32_t>(1 + random() % 5);
        users[user].push_back({point, count});
        loader.add_checkin(std::to_string(user), {point, count});
      }
    }
    const LoadReport report = loader.finish();

    const Database database(db);
    uint64_t away = 0;
    for (size_t user = 0; user < users.size(); ++user) {
      const Point home = std::ranges::min(users[user], {}, [&](const Checkin& from) {
                           double total = 0;
                           for (const Checkin& to : users[user]) {
                             total += gap(from.point, to.point) * static_cast<double>(to.count);
                           }
                           return total;
                         }).point;
      std::set<std::pair<double, double>> expected;
      std::set<std::pair<double, double>> kept;
      for (const auto& [point, count] : users[user]) {
        if (gap(point, home) <= radius) expected.emplace(point.x, point.y);
        if (gap(point, home) > radius) away += count;
      }
      for (const auto& [point, count] : database.checkins(std::to_string(user)))
        kept.emplace(point.x, point.y);
      EXPECT_EQ(kept, expected) << "user " << user;
    }
    EXPECT_EQ(left_out(report).at("checkins_away_from_home"), away);
  }
}

TEST_F(Homes, AreAdvisedWhereUsersRoam) {
  Tables tables{.checkins = "user,lat,lon\n"};
  for (const char* user : {"ann", "bo", "cy"}) {
    tables.checkins += fmt::format("{0},52,4.0\n{0},52,4.0\n{0},52,4.5\n", user);
  }
  const LoadReport roaming = load(tables);
  EXPECT_NEAR(roaming.median_self_distance.value_or(0), 34'229 * 4.0 / 9, 5);
  EXPECT_THAT(roaming.warnings, Contains(HasSubstr("`home_radius=50km` or `places=central`")));
  const LoadReport settled = load(tables, {.home_radius = 5000});
  EXPECT_EQ(settled.median_self_distance, 0);
  EXPECT_THAT(settled.warnings, IsEmpty());
}

}  // namespace
}  // namespace kith::testing
