// Answers against a search over all subsets, and methods against each other where that is too slow.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "kith/database.h"
#include "tests/support/naive.h"
#include "tests/support/random_network.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

constexpr std::array kEveryMethod = {Method::Auto,   Method::Walk,   Method::Index,
                                     Method::Greedy, Method::SIndex, Method::RIndex};

struct LoadedNetwork {
  LoadedNetwork(uint64_t seed, size_t users)
      : network(random_network(seed, users)), naive(network), database(load(seed)), random(seed) {}

  std::filesystem::path load(uint64_t seed) const {
    network.load(
        scratch / "db",
        {.index = {.baselines = true}, .page_size = seed % 2 == 0 ? 1024U : 4096U, .threads = 1});
    return scratch / "db";
  }

  void expect_largest(const Query& query, const QueryOptions& options, size_t size) const {
    const Answer answer = database.query(query, options);
    EXPECT_EQ(answer.members.size(), size) << to_string(options.method);
    EXPECT_TRUE(answer.proven);
    EXPECT_EQ(answer.upper_bound, size);
    EXPECT_TRUE(size == 0 ? !answer.reason.empty() : naive.is_community(query, answer.members));
  }

  Scratch scratch;
  PlainNetwork network;
  Naive naive;
  Database database;
  std::mt19937_64 random;
};

std::vector<QueryOptions> every_way_to_ask() {
  std::vector<QueryOptions> ways;
  ways.reserve(32);
  for (const Method method : kEveryMethod) ways.push_back({.method = method});
  for (const Method method : {Method::Walk, Method::Index}) {
    QueryOptions no_rules{.method = method};
    for (int rule = 0; rule <= static_cast<int>(Rule::NodeInfluence); ++rule) {
      ways.push_back(
          {.method = method, .experiment = Experiment::without(static_cast<Rule>(rule))});
      no_rules.experiment.disable(static_cast<Rule>(rule));
    }
    ways.push_back(no_rules);
  }
  return ways;
}

TEST(Exactness, EveryMethodAndRuleAgreesWithAllSubsets) {
  const std::vector<QueryOptions> ways = every_way_to_ask();
  size_t not_empty = 0;
  for (uint64_t seed = 0; seed < 240; ++seed) {
    LoadedNetwork loaded(seed, 6 + seed % 5);
    for (int round = 0; round < 5; ++round) {
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", query " << round);
      const Query query = random_query(loaded.network, loaded.random);
      const size_t size = loaded.naive.largest(query);
      not_empty += size > 0 ? 1 : 0;
      for (const QueryOptions& way : ways) loaded.expect_largest(query, way, size);
    }
  }
  EXPECT_GT(not_empty, 400U);
}

TEST(Exactness, AsPublishedAddsTopicsUp) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    LoadedNetwork loaded(seed, 9);
    for (int round = 0; round < 6; ++round) {
      Query query = random_query(loaded.network, loaded.random);
      query.topics = {"x", "y"};
      query.topic_weights = {1, 1};
      query.min_influence = 0.9;
      const size_t size = loaded.naive.largest(query);
      query.topic_weights.clear();
      for (const Method method : kEveryMethod) {
        QueryOptions options{.method = method};
        options.experiment.as_published();
        const Answer answer = loaded.database.query(query, options);
        EXPECT_EQ(answer.members.size(), size) << "seed " << seed << ", " << to_string(method);
      }
    }
  }
}

TEST(Exactness, RequiredAndBarredUsersAgreeWithAllSubsets) {
  size_t changed = 0;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    LoadedNetwork loaded(seed, 10);
    for (int round = 0; round < 6; ++round) {
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", query " << round);
      Query query = random_query(loaded.network, loaded.random);
      const size_t free_size = loaded.database.query(query).members.size();
      const size_t user = PlainNetwork::index(query.user);
      if (round % 3 != 0) query.with = {PlainNetwork::id((user + 1 + loaded.random() % 4) % 10)};
      if (round % 3 != 1) query.without = {PlainNetwork::id((user + 5 + loaded.random() % 5) % 10)};
      const size_t size = loaded.naive.largest(query);
      changed += size != free_size ? 1 : 0;
      loaded.expect_largest(query, {.method = Method::Walk}, size);
      loaded.expect_largest(query, {.method = Method::Index}, size);
    }
  }
  EXPECT_GT(changed, 50U);
}

/// Long chains of circles, so that loose limits leave hundreds of candidates.
TEST(Exactness, MethodsAgreeOnHundredsOfUsers) {
  size_t large = 0;
  for (uint64_t seed = 0; seed < 3; ++seed) {
    LoadedNetwork loaded(seed, 600 + 200 * seed);
    for (int round = 0; round < 24; ++round) {
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", query " << round);
      Query query = random_query(loaded.network, loaded.random);
      if (round % 2 == 0) {
        query.k = 2;
        query.keywords.clear();
        query.max_hops = 8 + round;
        query.min_influence /= 20;
      }
      query.max_steps = 2000;
      const Answer first = loaded.database.query(query);
      large += first.stats.candidates > 256 ? 1 : 0;
      if (!first.proven) continue;
      query.max_steps.reset();
      for (const Method method : {Method::Index, Method::Greedy, Method::SIndex, Method::RIndex}) {
        EXPECT_EQ(loaded.database.query(query, {.method = method}).members.size(),
                  first.members.size());
      }
      if (!first.members.empty() && first.members.size() < 150) {
        EXPECT_TRUE(loaded.naive.is_community(query, first.members));
      }
    }
  }
  EXPECT_GT(large, 5U);
}

TEST(Exactness, AnyBudgetGivesATrueCommunityAndBound) {
  size_t unproven = 0;
  LoadedNetwork loaded(7, 120);
  for (int round = 0; round < 200; ++round) {
    Query query = random_query(loaded.network, loaded.random);
    const Answer full = loaded.database.query(query);
    ASSERT_TRUE(full.proven);
    for (uint64_t steps = 1; steps < full.stats.steps; steps *= 2) {
      query.max_steps = steps;
      const Answer answer = loaded.database.query(query);
      EXPECT_LE(answer.stats.steps, steps);
      EXPECT_GE(answer.upper_bound, full.members.size());
      EXPECT_EQ(answer.stopped_by, answer.proven ? "" : "max_steps");
      EXPECT_TRUE(answer.members.empty() || loaded.naive.is_community(query, answer.members));
      unproven += answer.proven ? 0 : 1;
    }
  }
  EXPECT_GT(unproven, 20U);
}

PlainNetwork star_of(size_t users) {
  PlainNetwork star = random_network(1, 2);
  star.users.assign(users, {.visits = {{.along = 0.5}}});
  star.arcs.clear();
  for (size_t leaf = 1; leaf < users; ++leaf) {
    star.arcs[{0, leaf}] = star.arcs[{leaf, 0}] = {1, 1};
    if (leaf % 2 == 0) star.arcs[{leaf - 1, leaf}] = {1, 1};
  }
  return star;
}

TEST(Exactness, MoreUsersThanTheSearchHoldsAreProvenAroundAHub) {
  const Scratch scratch;
  star_of(10'002).load(scratch / "db");
  const Database database(scratch / "db");
  for (const auto& [user, k, max_hops, size] :
       {std::tuple("u0", 2, 2, 10'002U), std::tuple("u5", 2, 2, 10'002U),
        std::tuple("u5", 3, 3, 10'001U), std::tuple("u5", 3, 1, 3U)}) {
    const Answer answer = database.query({.user = user, .k = k, .max_hops = max_hops});
    EXPECT_EQ(answer.members.size(), size);
    EXPECT_TRUE(answer.proven);
  }
  const Answer limited =
      database.query({.user = "u5", .k = 2, .max_distance = 1e4, .min_influence = 0.8});
  EXPECT_EQ(limited.members.size(), 10'002U);
  EXPECT_TRUE(limited.proven);
}

TEST(Exactness, ABallAroundAHubKeepsEveryLimit) {
  // Leaves up to 8,999 live with the hub. The next ten live at either end of its road, too far from
  // the other end. The last ten are too weak for each other. So 9,006 is the most.
  PlainNetwork star = star_of(9020);
  std::erase_if(star.arcs,
                [](const auto& arc) { return arc.first.first != 0 && arc.first.second != 0; });
  for (size_t leaf = 1; leaf < 9020; ++leaf) {
    const double sway = leaf >= 9010 ? 0.8 : 0.9;
    star.arcs[{0, leaf}] = star.arcs[{leaf, 0}] = {sway, sway};
    if (leaf >= 9000 && leaf < 9010)
      star.users[leaf].visits = {{.along = leaf % 2 == 0 ? 0.1 : 0.9}};
  }
  const Scratch scratch;
  star.load(scratch / "db");
  const Query query{
      .user = "u5", .k = 2, .max_distance = 0.6 * star.roads[0].length, .min_influence = 0.7};
  const Answer answer = Database(scratch / "db").query(query);
  const Naive::Members members = Naive::indices(answer.members);
  EXPECT_GE(members.size(), 9000U);
  EXPECT_LE(members.size(), 9006U);
  EXPECT_LE(std::ranges::count_if(members, [](size_t user) { return user >= 9010; }), 1);
  EXPECT_GE(answer.upper_bound, 9006U);
}

TEST(Exactness, AHubIsReadOnlyAsFarAsItsFriendshipsCanBeTies) {
  const Scratch scratch;
  PlainNetwork star = star_of(10'002);
  for (const size_t other : {3, 4}) star.arcs[{1, other}] = star.arcs[{2, other}] = {1, 1};
  star.load(scratch / "db");
  const Answer answer = Database(scratch / "db").query({.user = "u0", .k = 5}, {.cold = true});
  EXPECT_EQ(answer.members, (std::vector<std::string>{"u0", "u1", "u2", "u3", "u4"}));
  EXPECT_LT(answer.stats.page_reads, 8U);
}

void expect_details(const LoadedNetwork& loaded, const Query& query, const Answer& answer) {
  const Details details = answer.details.value_or(Details{});
  const Naive::Members members = Naive::indices(answer.members);
  const Naive::Paths paths = loaded.naive.paths(query, members);
  std::vector ties(members.size(), std::vector(members.size(), false));
  for (const auto [a, b] : details.ties) ties[a][b] = ties[b][a] = true;
  ASSERT_EQ(ties, paths.ties);
  for (size_t a = 0; a < members.size(); ++a) {
    EXPECT_EQ(details.keywords[a].empty(), query.keywords.empty());
    for (size_t b = 0; b < members.size(); ++b) {
      EXPECT_EQ(details.hops[a][b], paths.hops[a][b]);
      EXPECT_NEAR(details.influence[a][b], paths.influence[a][b], 1e-12);
      const double distance = loaded.naive.distance(members[a], members[b]);
      EXPECT_TRUE(details.distance[a][b] == distance ||
                  std::abs(details.distance[a][b] - distance) <= 1e-5 * distance + 1e-9);
    }
  }
}

TEST(Exactness, DetailsAgreeWithTheDefinition) {
  size_t checked = 0;
  LoadedNetwork loaded(3, 40);
  for (int round = 0; round < 60; ++round) {
    const Query query = random_query(loaded.network, loaded.random);
    const Answer answer = loaded.database.query(query, {.details = true});
    if (answer.members.empty()) continue;
    expect_details(loaded, query, answer);
    ++checked;
  }
  EXPECT_GT(checked, 15U);
}

}  // namespace
}  // namespace kith::testing
