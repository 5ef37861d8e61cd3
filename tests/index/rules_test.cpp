// The filters against the definition. A member must at least get on with the query's user in the
// whole network, so a filter that keeps everyone who does can never drop a true member.
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <set>

#include "engine/src/database/database_state.h"
#include "query/src/filter/filters.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "tests/support/errors.h"
#include "tests/support/naive.h"
#include "tests/support/scratch.h"

namespace kith {
namespace {

using ::testing::IsSupersetOf;
using testing::Naive;
using testing::PlainNetwork;

constexpr std::array kFilterMethods{Method::Index, Method::Greedy, Method::SIndex, Method::RIndex};

/// Small pages and many pivots make a deep tree of few users.
LoadOptions deep_trees(unsigned pivots) {
  return {.index = {.road_pivots = pivots, .social_pivots = pivots, .baselines = true},
          .page_size = 1024};
}

/// More keywords than bits and more topics than slots. One end of the network has weak arcs, and a
/// keyword of its own.
PlainNetwork varied_network(uint64_t seed, size_t users) {
  PlainNetwork network = testing::random_network(seed, users);
  std::mt19937_64 random(seed);
  for (size_t user = 0; user < users; ++user) {
    for (int i = 0; i < 4; ++i) network.users[user].keywords.insert(std::to_string(random() % 100));
    if (user < 6) network.users[user].keywords.insert("rare");
  }
  for (size_t topic = 0; topic < seed % 2 * 18; ++topic) {
    network.topics.push_back("t" + std::to_string(topic));
  }
  for (auto& [ends, influence] : network.arcs) {
    while (influence.size() < network.topics.size()) {
      influence.push_back(static_cast<double>(random() % 10'001) / 10'000);
    }
    for (double& probability : influence) probability *= ends.first > users / 2 ? 0.5 : 1;
  }
  return network;
}

/// Its limits are often exactly the figures of one of the user's friends.
Query varied_query(const PlainNetwork& network, const Naive& naive, std::mt19937_64& random) {
  Query query = testing::random_query(network, random);
  const auto& [ends, influence] =
      *std::next(network.arcs.begin(), static_cast<std::ptrdiff_t>(random() % network.arcs.size()));
  query.user = PlainNetwork::id(ends.first);
  if (random() % 3 == 0) {
    query.keywords = {*network.users[ends.first].keywords.begin(),
                      *network.users[ends.second].keywords.begin()};
  }
  if (const double apart = naive.distance(ends.first, ends.second);
      random() % 2 == 0 && apart != kInfinity) {
    query.max_distance = apart;
  }
  if (random() % 2 == 0) {
    const size_t topic = random() % network.topics.size();
    query.topics = {network.topics[topic]};
    query.topic_weights = {1};
    query.min_influence = influence[topic];
  }
  // With weights of their own, topics mean the same as published.
  if (query.topic_weights.empty()) query.topic_weights.assign(query.topics.size(), 0.5);
  if (query.topics.empty()) {
    query.topics = network.topics;
    query.topic_weights.assign(query.topics.size(), 1 / static_cast<double>(query.topics.size()));
  }
  return query;
}

std::set<std::string> compatible_users(const PlainNetwork& network, const Naive& naive,
                                       const Query& query) {
  Naive::Members holders;
  for (size_t user = 0; user < network.users.size(); ++user) {
    const auto has = [&](const auto& word) { return network.users[user].keywords.contains(word); };
    if (query.keywords.empty() || std::ranges::any_of(query.keywords, has)) holders.push_back(user);
  }
  std::set<std::string> compatible{query.user};
  const size_t q = static_cast<size_t>(std::ranges::find(holders, PlainNetwork::index(query.user)) -
                                       holders.begin());
  if (q == holders.size()) return compatible;
  const Naive::Paths paths = naive.paths(query, holders);
  for (size_t v = 0; v < holders.size(); ++v) {
    if (paths.hops[q][v] <= query.max_hops.value_or(1000) &&
        std::min(paths.influence[q][v], paths.influence[v][q]) >= query.min_influence - 1e-9 &&
        naive.distance(holders[q], holders[v]) <= query.max_distance.value_or(kInfinity)) {
      compatible.insert(PlainNetwork::id(holders[v]));
    }
  }
  return compatible;
}

std::vector<UserId> run_filter(Method method, Reader& reader, const Criteria& criteria,
                               Pruning& pruning) {
  Budget budget;
  Distances distances(reader, budget);
  if (method == Method::Greedy)
    return filter_greedily(reader, criteria, pruning, budget, distances);
  return filter_by_index(reader, criteria, pruning, budget, method);
}

struct FilterResult {
  std::vector<std::string> candidates;
  Pruning pruning;
};

FilterResult candidates_of(const Database& database, const Query& query,
                           const QueryOptions& options) {
  return DatabaseAccess::state(database).read([&](Reader& reader) {
    std::vector<std::string> warnings;
    const Criteria criteria = resolve(reader, query, warnings, options.experiment);
    Pruning pruning(options.experiment);
    const std::vector<UserId> users = run_filter(options.method, reader, criteria, pruning);
    EXPECT_EQ(std::ranges::adjacent_find(users, std::greater_equal()), users.end());
    return FilterResult{read_ids(reader.catalog, users), pruning};
  });
}

Experiment only_rule(size_t kept, Experiment experiment = {}) {
  for (size_t rule = 0; rule < kRuleCount; ++rule) {
    if (rule != kept) experiment.disable(static_cast<Rule>(rule));
  }
  return experiment;
}

Experiment published_if(bool as_published) {
  Experiment experiment;
  if (as_published) experiment.as_published();
  return experiment;
}

TEST(PruningRules, NoneDropsAMemberAndEachDropsSomething) {
  const testing::Scratch scratch;
  std::array<std::array<uint64_t, kRuleCount>, 2> dropped{};
  for (uint64_t seed = 1; seed <= 6; ++seed) {
    const PlainNetwork network = varied_network(seed, 90);
    const Naive naive(network);
    network.load(scratch / "db", deep_trees(seed % 3 == 0 ? 3 : 32));
    const Database database(scratch / "db");
    std::mt19937_64 random(seed);
    for (int round = 0; round < 40; ++round) {
      const Query query = varied_query(network, naive, random);
      const std::set<std::string> compatible = compatible_users(network, naive, query);
      for (const bool as_published : {false, true}) {
        SCOPED_TRACE(::testing::Message() << seed << ' ' << round << ' ' << as_published);
        for (const Method method : kFilterMethods) {
          const auto all = candidates_of(
              database, query, {.method = method, .experiment = published_if(as_published)});
          ASSERT_TRUE(std::ranges::includes(std::set(all.candidates.begin(), all.candidates.end()),
                                            compatible))
              << to_string(method);
        }
        for (size_t rule = 0; rule < kRuleCount; ++rule) {
          const auto alone = candidates_of(
              database, query,
              {.method = Method::Index, .experiment = only_rule(rule, published_if(as_published))});
          ASSERT_TRUE(std::ranges::includes(
              std::set(alone.candidates.begin(), alone.candidates.end()), compatible))
              << to_string(static_cast<Rule>(rule));
          dropped[as_published ? 1 : 0][rule] += alone.pruning.dropped(static_cast<Rule>(rule));
        }
      }
    }
  }
  EXPECT_THAT(dropped, ::testing::Each(::testing::Each(::testing::Gt(0))));
}

TEST(PruningRules, WithAllOffEveryUserIsACandidate) {
  const testing::Scratch scratch;
  varied_network(1, 200).load(scratch / "db", deep_trees(16));
  const Query strict{
      .user = "u3", .keywords = {"rare"}, .k = 9, .max_distance = 1, .min_influence = 1};
  for (const Method method : {Method::Index, Method::SIndex, Method::RIndex}) {
    const QueryOptions options{.method = method, .experiment = only_rule(kRuleCount)};
    EXPECT_EQ(candidates_of(Database(scratch / "db"), strict, options).candidates.size(), 200);
  }
}

TEST(PruningRules, KeywordsThatShareABitAreToldApart) {
  const testing::Scratch scratch;
  const PlainNetwork network = varied_network(2, 150);
  network.load(scratch / "db", deep_trees(4));
  const Database database(scratch / "db");
  const QueryOptions options{.method = Method::Index, .experiment = only_rule(0)};
  for (size_t asker = 0; asker < network.users.size(); ++asker) {
    const std::string keyword = *network.users[asker].keywords.begin();
    std::vector<std::string> holders;
    for (size_t user = 0; user < network.users.size(); ++user) {
      if (network.users[user].keywords.contains(keyword)) holders.push_back(PlainNetwork::id(user));
    }
    const Query query{.user = PlainNetwork::id(asker), .keywords = {keyword}};
    ASSERT_THAT(candidates_of(database, query, options).candidates,
                ::testing::UnorderedElementsAreArray(holders));
  }
}

/// u0 and u1 sway each other by 0.6, which is more than the product of their maxima. They live at
/// opposite ends, among strangers who are no stronger, so they are in different leaves.
TEST(PruningRules, AFriendInAnotherLeafIsNotBoundByTheProduct) {
  PlainNetwork network = testing::random_network(1, 200);
  network.arcs.clear();
  for (size_t user = 0; user < 200; ++user) {
    network.arcs[{user, user ^ 1}] = {0.6, 0.6};
    network.users[user].visits = {{user % 2 * (network.roads.size() - 1), 0.5}};
  }
  const testing::Scratch scratch;
  network.load(scratch / "db", deep_trees(32));
  const auto found = candidates_of(
      Database(scratch / "db"), {.user = "u0", .k = 2, .min_influence = 0.6},
      {.method = Method::Index, .experiment = Experiment::without(Rule::UserHops, Rule::NodeHops)});
  EXPECT_THAT(found.candidates, ::testing::UnorderedElementsAre("u0", "u1"));
  EXPECT_GT(found.pruning.dropped(Rule::NodeInfluence), 0);
}

TEST(PruningRules, CountsPastAByteStillHold) {
  PlainNetwork network = testing::random_network(1, 900);
  network.arcs.clear();
  for (size_t user = 0; user + 1 < 900; ++user) network.arcs[{user, user + 1}] = {1, 1};
  for (size_t a = 0; a < 300; ++a) {
    for (size_t b = 0; b < a; ++b) network.arcs[{a, b}] = {1, 1};
  }
  const testing::Scratch scratch;
  network.load(scratch / "db", deep_trees(8));
  const Database database(scratch / "db");
  for (const bool as_published : {false, true}) {
    const QueryOptions options{.method = Method::Index, .experiment = published_if(as_published)};
    EXPECT_EQ(candidates_of(database, {.user = "u0", .k = 300}, options).candidates.size(), 300);
    for (size_t user = 300; user < 897; ++user) {
      const auto found = candidates_of(database, {.user = PlainNetwork::id(user), .k = 2}, options);
      ASSERT_THAT(found.candidates,
                  IsSupersetOf({PlainNetwork::id(user - 2), PlainNetwork::id(user + 2)}));
    }
  }
}

TEST(IndexBatch, GivesEachQueryTheCandidatesAndTalliesThatItGetsAlone) {
  const testing::Scratch scratch;
  const PlainNetwork network = varied_network(3, 400);
  const Naive naive(network);
  network.load(scratch / "db", deep_trees(16));
  const Database database(scratch / "db");
  DatabaseAccess::state(database).read([&](Reader& reader) {
    std::mt19937_64 random(1);
    std::vector<std::string> warnings;
    std::vector<Criteria> criteria(100);
    std::vector<Pruning> tallies(criteria.size());
    std::vector<BatchedQuery> batch;
    for (size_t i = 0; i < criteria.size(); ++i) {
      criteria[i] = resolve(reader, varied_query(network, naive, random), warnings);
      batch.push_back({criteria[i], tallies[i]});
    }
    Budget budget;
    filter_batch_by_index(reader, batch, budget);
    for (const BatchedQuery& query : batch) {
      Pruning alone;
      EXPECT_EQ(query.candidates, filter_by_index(reader, query.criteria, alone, budget));
      for (size_t number = 0; number < kRuleCount; ++number) {
        const auto rule = static_cast<Rule>(number);
        EXPECT_EQ(query.pruning.dropped(rule), alone.dropped(rule));
      }
    }
  });
}

TEST(Auto, TakesTheIndexOnlyWhereItReadsLess) {
  PlainNetwork network = testing::random_network(1, 4000);
  for (size_t user = 20; user < 4000; user += 20) network.arcs[{0, user}] = {1, 1};
  for (const size_t user : {0, 20, 21}) network.users[user].keywords.insert({"rare", "a"});
  const testing::Scratch scratch;
  network.load(scratch / "db", {.page_size = 1024});
  const Database database(scratch / "db");
  const auto expect_choice = [&](const Query& query, Method better, Method worse) {
    const auto reads_by = [&](Method method) {
      return database.query(query, {.method = method, .cold = true}).stats.page_reads;
    };
    EXPECT_EQ(database.query(query).stats.method, to_string(better));
    EXPECT_EQ(reads_by(Method::Auto), reads_by(better));
    EXPECT_LT(reads_by(better), reads_by(worse));
  };
  expect_choice({.user = "u0", .keywords = {"rare"}, .k = 2}, Method::Index, Method::Walk);
  expect_choice({.user = "u21", .keywords = {"rare"}, .k = 2}, Method::Walk, Method::Index);
  expect_choice({.user = "u21", .keywords = {"a"}, .k = 2}, Method::Walk, Method::Index);
}

TEST(Baselines, SayHowToGetTheirTrees) {
  const testing::Scratch scratch;
  testing::random_network(1, 20).load(scratch / "db");
  for (const Method method : {Method::SIndex, Method::RIndex}) {
    EXPECT_THAT([&] { Database(scratch / "db").query({.user = "u0"}, {.method = method}); },
                testing::Fails(ErrorKind::InvalidArgument, "`baselines"));
  }
}

}  // namespace
}  // namespace kith
