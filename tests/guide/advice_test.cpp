// The smallest changes and why-not, against a search over all subsets.
#include <gmock/gmock.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <map>

#include "kith/guide_formats.h"
#include "tests/guide/loaded.h"
#include "tests/support/errors.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr size_t kAdvisedUsers = 9;

/// The gap from `number` to the next number of three figures, upwards or downwards.
double notch(double number, bool upwards) {
  return std::pow(10, std::floor(std::log10(number * (upwards ? 1 + 1e-9 : 1 - 1e-9))) - 2);
}

/// The query with one parameter as loose as it can be.
Query loosest(Query query, const std::string& parameter) {
  if (parameter == "k") query.k = 2;
  if (parameter == "max_hops") query.max_hops.reset();
  if (parameter == "max_distance") query.max_distance.reset();
  if (parameter == "min_influence") query.min_influence = 0;
  if (parameter == "keywords") query.keywords.clear();
  if (parameter == "with") query.with.clear();
  if (parameter == "without") query.without.clear();
  return query;
}

/// Every query that is one step nearer to `original` in this parameter.
std::vector<Query> smaller_changes(const Query& original, Query query,
                                   const std::string& parameter) {
  std::vector<Query> smaller;
  if (parameter == "k" && query.k++ < original.k) return {query};
  if (parameter == "max_hops" && query.max_hops != original.max_hops) {
    query.max_hops = query.max_hops.value_or(kAdvisedUsers) - 1;
    return {query};
  }
  if (parameter == "max_distance" && query.max_distance != original.max_distance) {
    query.max_distance =
        query.max_distance ? *query.max_distance - notch(*query.max_distance, false) : 1e9;
    return {query};
  }
  if (parameter == "min_influence" && query.min_influence != original.min_influence) {
    query.min_influence += query.min_influence > 0 ? notch(query.min_influence, true) : 1e-15;
    return {query};
  }
  if (parameter == "keywords" && query.keywords.empty() && !original.keywords.empty()) {
    for (const char* keyword : {"a", "b", "c", "d"}) {
      query.keywords = original.keywords;
      query.keywords.emplace_back(keyword);
      smaller.push_back(query);
    }
  }
  for (const auto& [name, people] :
       {std::pair("with", &Query::with), {"without", &Query::without}}) {
    if (parameter != name || (query.*people).size() + 1 >= (original.*people).size()) continue;
    for (const std::string& id : original.*people) {
      std::erase(smaller.emplace_back(original).*people, id);
    }
  }
  return smaller;
}

void expect_largest(const Naive& naive, const Trial& trial) {
  EXPECT_TRUE(naive.is_community(trial.query, trial.answer.members)) << to_json(trial.query);
  EXPECT_EQ(trial.answer.members.size(), naive.largest(trial.query));
  EXPECT_TRUE(trial.answer.proven);
}

void expect_no_smaller(const Naive& naive, const Query& original, const Query& changed,
                       const std::string& parameter) {
  for (const Query& smaller : smaller_changes(original, changed, parameter)) {
    EXPECT_EQ(naive.largest(smaller), 0) << parameter << " in " << to_json(changed);
  }
}

Query query_with_people(const PlainNetwork& network, std::mt19937_64& random) {
  Query query = random_query(network, random);
  const size_t user = PlainNetwork::index(query.user);
  const auto other = [&](size_t gap) {
    return PlainNetwork::id((user + gap) % network.users.size());
  };
  if (random() % 5 == 0) query.with = {other(2), other(3)};
  if (random() % 4 == 0) query.without = {other(1), other(4), other(8)};
  return query;
}

void check_changes(const Naive& naive, const Query& query, const Loosenings& changes,
                   std::map<std::string, int>& seen) {
  EXPECT_THAT(changes.undecided, IsEmpty());
  for (const Loosening& change : changes.single) {
    ++seen[change.parameter];
    expect_largest(naive, change);
    EXPECT_TRUE(change.smallest);
    expect_no_smaller(naive, query, change.query, change.parameter);
    if (change.parameter == "topics") continue;
    EXPECT_EQ(to_json(loosest(change.query, change.parameter)),
              to_json(loosest(query, change.parameter)));
  }
  const auto is_offered = [&](const std::string& parameter) {
    return std::ranges::count(changes.single, parameter, &Loosening::parameter) == 1;
  };
  Query unlimited = query;
  const std::vector<std::string> limits{"k", "max_hops", "max_distance", "min_influence",
                                        "keywords"};
  for (const std::string& limit : limits) {
    EXPECT_EQ(is_offered(limit), naive.largest(loosest(query, limit)) > 0) << limit;
    unlimited = loosest(unlimited, limit);
  }
  for (const char* people : {"with", "without"}) {
    EXPECT_EQ(is_offered(people), naive.largest(loosest(query, people)) > 0) << people;
  }
  ASSERT_EQ(changes.combined.has_value(), changes.single.empty() && naive.largest(unlimited) > 0);
  if (!changes.combined) return;
  ++seen["combined"];
  EXPECT_TRUE(changes.combined->smallest);
  expect_largest(naive, *changes.combined);
  for (const std::string& limit : limits) {
    expect_no_smaller(naive, query, changes.combined->query, limit);
  }
}

TEST(SmallestChanges, AreTrueCompleteAndSmallest) {
  std::map<std::string, int> seen;
  for (uint64_t seed = 0; seed < 14; ++seed) {
    const LoadedNetwork loaded(random_network(seed, kAdvisedUsers));
    std::mt19937_64 random(seed);
    for (int round = 0; round < 24; ++round) {
      const Query query = query_with_people(loaded.network, random);
      SCOPED_TRACE(std::to_string(seed) + to_json(query));
      const Loosenings changes =
          smallest_changes(loaded.database, query, {.reveal_keywords = true});
      if (loaded.naive.largest(query) == 0) {
        check_changes(loaded.naive, query, changes, seen);
      } else {
        EXPECT_TRUE(changes.single.empty() && !changes.combined);
      }
    }
  }
  for (const char* kind : {"k", "max_distance", "min_influence", "keywords", "topics", "with",
                           "without", "combined"}) {
    EXPECT_GT(seen[kind], 0) << kind;
  }
}

TEST(SmallestChanges, FindTheFewestHopsThatJoinTheRequired) {
  PlainNetwork chain = random_network(1, kAdvisedUsers);
  chain.arcs.clear();
  for (size_t user = 1; user < kAdvisedUsers; ++user) chain.arcs[{user - 1, user}] = {1, 1};
  const LoadedNetwork loaded(chain);
  for (int far = 3; far < static_cast<int>(kAdvisedUsers); ++far) {
    const Loosenings changes =
        smallest_changes(loaded.database, {.user = "u0", .k = 2, .with = {PlainNetwork::id(far)}});
    EXPECT_EQ(changes.single.at(0).query.max_hops, far);
  }
}

TEST(SmallestChanges, ClaimNothingThatAStopLeftOpen) {
  const LoadedNetwork loaded(random_network(3, kAdvisedUsers));
  const std::stop_source stop;
  stop.request_stop();
  const Query query{.user = "u0", .k = 2, .max_distance = 1};
  ASSERT_THAT(smallest_changes(loaded.database, query).single, ::testing::SizeIs(1));
  const Loosenings changes = smallest_changes(loaded.database, query, {.stop = stop.get_token()});
  EXPECT_THAT(changes.single, IsEmpty());
  EXPECT_THAT(changes.undecided, ::testing::Contains("max_distance"));
  EXPECT_THAT(format_changes(loaded.database, query, changes, Format::Text), HasSubstr("stopped"));
}

TEST(SmallestChanges, AreHonestUnderASmallBudget) {
  const LoadedNetwork loaded(random_network(5, 150));
  std::mt19937_64 random(5);
  int doubts = 0;
  for (int round = 0; round < 150; ++round) {
    Query query = random_query(loaded.network, random);
    const Loosenings exact = smallest_changes(loaded.database, query);
    if (!loaded.database.query(query).members.empty()) continue;
    query.max_steps = 1;
    const Loosenings changes = smallest_changes(loaded.database, query);
    for (const Loosening& truth : exact.single) {
      const auto found = std::ranges::find(changes.single, truth.parameter, &Loosening::parameter);
      if (found == changes.single.end()) {
        EXPECT_THAT(changes.undecided, ::testing::Contains(truth.parameter));
        ++doubts;
        continue;
      }
      EXPECT_TRUE(loaded.naive.is_community(found->query, found->answer.members));
      if (!found->smallest) continue;
      EXPECT_EQ(found->query.k, truth.query.k);
      EXPECT_EQ(found->query.max_distance, truth.query.max_distance);
      EXPECT_EQ(found->query.min_influence, truth.query.min_influence);
    }
  }
  EXPECT_GT(doubts, 0);
}

void check_conflict(const Naive& naive, const Query& query, Naive::Members joined, size_t user,
                    const Absence::Conflict& conflict) {
  joined.push_back(user);
  const Naive::Paths paths = naive.paths(query, joined);
  const size_t last = joined.size() - 1;
  if (conflict.rule == "ties") {
    EXPECT_EQ(std::ranges::count(paths.ties[last], true), 0);
    return;
  }
  const size_t other = PlainNetwork::index(conflict.other);
  const auto at = static_cast<size_t>(std::ranges::find(joined, other) - joined.begin());
  const std::map<std::string, double> truths{{"max_hops", paths.hops[last].at(at)},
                                             {"influence_on", paths.influence[last][at]},
                                             {"influence_from", paths.influence[at][last]},
                                             {"max_distance", naive.distance(user, other)}};
  const double truth = truths.at(conflict.rule);
  if (conflict.value != truth) {
    EXPECT_NEAR(conflict.value, truth, 1e-5 * truth) << conflict.rule;
  }
}

void check_absence(const Naive& naive, const Query& query, const Answer& answer, size_t user,
                   const Absence& absence) {
  Query holding = query;
  holding.with.push_back(PlainNetwork::id(user));
  const size_t largest = naive.largest(holding);
  ASSERT_EQ(absence.verdict, largest > 0 ? "elsewhere" : "excluded");
  if (largest > 0) {
    EXPECT_THAT(absence.barriers, IsEmpty());
    EXPECT_TRUE(naive.is_community(holding, absence.holding.value().answer.members));
    EXPECT_EQ(absence.holding->answer.members.size(), largest);
  }
  EXPECT_TRUE(answer.members.empty() || !absence.barriers.empty() || !absence.conflicts.empty());
  for (const Absence::Conflict& conflict : absence.conflicts) {
    check_conflict(naive, query, Naive::indices(answer.members), user, conflict);
  }
  for (const Loosening& change : absence.changes.single) {
    expect_largest(naive, change);
    EXPECT_THAT(change.answer.members, ::testing::Contains(absence.user));
  }
}

/// A barrier's rule must shut the user out with the other limits on pairs lifted.
void check_barrier(const Naive& naive, Query query, const Absence& absence,
                   const Absence::Conflict& barrier) {
  query.with.push_back(absence.user);
  if (barrier.rule != "max_distance") query.max_distance.reset();
  if (barrier.rule != "max_hops") query.max_hops.reset();
  if (!barrier.rule.starts_with("influence")) query.min_influence = 0;
  if (barrier.rule == "max_hops") query.max_hops = static_cast<int>(barrier.value) - 1;
  if (barrier.rule.starts_with("influence")) query.min_influence = barrier.value + 1e-5;
  if (barrier.rule == "k") query.k = std::max(static_cast<int>(barrier.value) + 1, 2);
  EXPECT_EQ(naive.largest(query), 0) << barrier.rule;
}

TEST(WhyNot, AgreesWithEverySubset) {
  std::map<std::string, int> seen;
  for (uint64_t seed = 100; seed < 112; ++seed) {
    const LoadedNetwork loaded(random_network(seed, kAdvisedUsers));
    std::mt19937_64 random(seed);
    for (int round = 0; round < 10; ++round) {
      const Query query = query_with_people(loaded.network, random);
      const Answer answer = loaded.database.query(query);
      for (size_t user = 0; user < kAdvisedUsers; ++user) {
        const std::string id = PlainNetwork::id(user);
        SCOPED_TRACE(std::to_string(seed) + to_json(query) + id);
        const Absence absence = why_not(loaded.database, query, answer, id);
        ++seen[absence.verdict];
        EXPECT_EQ(absence.verdict == "member", std::ranges::count(answer.members, id) == 1);
        if (absence.verdict == "member") continue;
        check_absence(loaded.naive, query, answer, user, absence);
        for (const Absence::Conflict& barrier : absence.barriers) {
          ++seen[barrier.rule];
          check_barrier(loaded.naive, query, absence, barrier);
        }
        EXPECT_THAT(format_absence(loaded.database, query, absence, Format::Text), HasSubstr(id));
      }
    }
  }
  for (const char* kind :
       {"member", "elsewhere", "excluded", "without", "keywords", "k", "connection", "max_hops",
        "max_distance", "influence_on", "influence_from"}) {
    EXPECT_GT(seen[kind], 0) << kind;
  }
}

TEST(Advice, RefusesWhatAQueryRefuses) {
  const LoadedNetwork loaded(random_network(1, kAdvisedUsers));
  const Database& database = loaded.database;
  EXPECT_THAT([&] { smallest_changes(database, {.user = "zed"}); },
              Fails(ErrorKind::UnknownUser, "zed"));
  EXPECT_THAT([&] { smallest_changes(database, {.user = "u0", .timeout = -1}); },
              Fails(ErrorKind::InvalidArgument, "timeout"));
  EXPECT_THAT([&] { why_not(database, {.user = "u0"}, {}, "zed"); },
              Fails(ErrorKind::UnknownUser, "zed"));
}

TEST(SmallestChanges, CopeWithExtremeLimits) {
  const LoadedNetwork loaded(random_network(3, kAdvisedUsers));
  const auto changed = [&](const Query& query) {
    std::vector<std::string> parameters;
    for (const Loosening& change : smallest_changes(loaded.database, query).single) {
      parameters.push_back(change.parameter);
    }
    return parameters;
  };
  EXPECT_THAT(changed({.user = "u0", .k = INT_MAX}), ElementsAre("k"));
  EXPECT_THAT(changed({.user = "u0", .k = INT_MAX, .max_hops = INT_MAX, .min_influence = 1e-300}),
              ElementsAre("k"));
  EXPECT_THAT(changed({.user = "u0", .k = 2, .max_hops = 0, .max_distance = 1e308}),
              ElementsAre("max_hops"));
  EXPECT_THAT(changed({.user = "u0", .k = 2, .max_distance = 0}), ElementsAre("max_distance"));
  EXPECT_THAT(changed({.user = "u0", .k = 2, .max_distance = 1e-320}), ElementsAre("max_distance"));
}

}  // namespace
}  // namespace kith::testing
