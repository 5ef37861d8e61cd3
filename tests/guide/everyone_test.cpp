// The answers for all users, against a single query for each.
#include <gmock/gmock.h>

#include <algorithm>
#include <random>
#include <stop_token>
#include <string>
#include <tuple>
#include <vector>

#include "engine/src/guide/everyone/sharing.h"
#include "kith/guide_formats.h"
#include "tests/guide/loaded.h"
#include "tests/support/errors.h"
#include "tests/support/narrowed.h"

namespace kith::testing {
namespace {

std::vector<Answer> shared_answers(const Database& database, const Query& query,
                                   guide::SharingSizes sizes, unsigned threads = 1,
                                   const QueryOptions& options = {}) {
  std::vector<Answer> answers;
  const NextAnswers next =
      guide::share_answers(DatabaseAccess::state(database), query, options, threads, sizes);
  while (next([&](Trial trial) { answers.push_back(std::move(trial.answer)); })) {
  }
  return answers;
}

Query limits_to_share(const PlainNetwork& network, std::mt19937_64& random) {
  Query query = random_query(network, random);
  if (random() % 2 == 0)
    query = {.user = query.user, .k = std::min(query.k, 4), .max_hops = query.max_hops};
  if (random() % 5 == 0)
    query.without = {query.user};
  else if (random() % 5 == 0)
    query.with = {query.user};
  if (random() % 5 == 0) query.cover = {"a", "c"};
  return query;
}

guide::SharingSizes random_sizes(std::mt19937_64& random) {
  return {.least_shared = 2 + random() % 5, .block = static_cast<uint32_t>(1 + random() % 40)};
}

TEST(QueryAll, SharedAnswersAreAsLargeAsSingleOnes) {
  int without_a_walk = 0;
  int other_members = 0;
  for (uint64_t seed = 0; seed < 16; ++seed) {
    const bool is_tiny = seed % 2 == 0;
    const LoadedNetwork loaded(random_network(seed, is_tiny ? 10 : 70));
    std::mt19937_64 random(seed);
    for (int round = 0; round < 8; ++round) {
      Query query = limits_to_share(loaded.network, random);
      SCOPED_TRACE(to_json(query));
      const auto answers = shared_answers(loaded.database, query, random_sizes(random));
      EXPECT_EQ(answers.size() + query.without.size(), loaded.database.users().size());
      for (const Answer& answer : answers) {
        query.user = answer.user;
        const Answer single = loaded.database.query(query);
        ASSERT_EQ(answer.members.size(),
                  is_tiny ? loaded.naive.largest(query) : single.members.size());
        EXPECT_TRUE(answer.proven);
        EXPECT_EQ(answer.upper_bound, answer.members.size());
        EXPECT_EQ(answer.reason_code, single.reason_code);
        if (answer.members.empty()) continue;
        EXPECT_EQ(answer.members.front(), answer.user);
        EXPECT_TRUE(std::is_sorted(answer.members.begin() + 1, answer.members.end()));
        EXPECT_TRUE(loaded.naive.is_community(query, answer.members));
        without_a_walk += answer.stats.candidates == 0 ? 1 : 0;
        other_members += answer.members != single.members ? 1 : 0;
      }
    }
  }
  EXPECT_GT(without_a_walk, 500);
  EXPECT_GT(other_members, 0);
}

TEST(QueryAll, BoundsHoldAndThreadsDoNotMatterWhenBudgetsRunOut) {
  const auto outline = [](const Answer& answer) {
    return std::tuple(answer.members, answer.upper_bound, answer.stopped_by, answer.stats.steps);
  };
  const LoadedNetwork loaded(random_network(5, 80));
  std::mt19937_64 random(5);
  int unproven = 0;
  for (int round = 0; round < 12; ++round) {
    Query query{.k = 2 + round % 2, .max_hops = 2 + round % 3, .min_influence = 0.05 * (round % 4)};
    query.max_steps = 1 + random() % 6;
    SCOPED_TRACE(to_json(query));
    const guide::SharingSizes sizes = random_sizes(random);
    const std::vector<Answer> answers = shared_answers(loaded.database, query, sizes);
    const std::vector<Answer> by_three = shared_answers(loaded.database, query, sizes, 3);
    query.max_steps.reset();
    for (size_t i = 0; i < answers.size(); ++i) {
      const Answer& answer = answers[i];
      EXPECT_EQ(outline(answer), outline(by_three.at(i)));
      query.user = answer.user;
      EXPECT_GE(answer.upper_bound, loaded.database.query(query).members.size());
      EXPECT_EQ(answer.proven, answer.upper_bound == answer.members.size());
      EXPECT_EQ(answer.proven, answer.stopped_by.empty());
      EXPECT_TRUE(answer.members.empty() || loaded.naive.is_community(query, answer.members));
      unproven += answer.proven ? 0 : 1;
    }
  }
  EXPECT_GT(unproven, 20);
}

TEST(QueryAll, SharedDetailsFollowEachAnswersOrder) {
  const LoadedNetwork loaded(random_timed_network(3, 50));
  const Query query{.keywords = {"a", "b", "c"}, .near = Point{250, 250}, .within = 5000};
  const auto pairs_of = [](const Details& details) {
    std::vector<std::pair<size_t, size_t>> pairs;
    pairs.reserve(details.ties.size());
    for (const Details::Tie tie : details.ties) pairs.emplace_back(tie.a, tie.b);
    return pairs;
  };
  const auto is_close = [](const std::vector<double>& row) {
    return ::testing::Pointwise(::testing::DoubleNear(0.01), row);
  };
  int described = 0;
  for (const Answer& answer : shared_answers(loaded.database, query, {.least_shared = 2}, 2,
                                             {.details = true, .explain = true, .meet = 2})) {
    if (answer.members.empty()) continue;
    ++described;
    const Details& details = answer.details.value();
    Groups alone{{{.members = answer.members}}};
    describe_groups(loaded.database, query, {}, alone);
    const Groups::Group& group = alone.groups[0];
    const Details& own = group.details.value();
    EXPECT_EQ(pairs_of(details), pairs_of(own));
    EXPECT_EQ(std::tie(details.keywords, details.hops, details.influence, details.near_visits),
              std::tie(own.keywords, own.hops, own.influence, group.visits));
    EXPECT_THAT(details.near_distances, is_close(group.distances));
    EXPECT_THAT(details.distance.at(0), is_close(own.distance.at(0)));
    EXPECT_THAT(answer.members, ::testing::Contains(answer.first_contact));
    EXPECT_EQ(answer.meet.value().at(0).farthest,
              meeting_places(loaded.database, answer.members, 2).at(0).farthest);
    uint64_t accesses = 0;
    for (const auto& phase : answer.explanation.value().phases)
      accesses += phase.cost.page_accesses;
    EXPECT_EQ(accesses, answer.stats.page_accesses);
  }
  EXPECT_GT(described, 20);
}

TEST(QueryAll, SharesNothingThatDependsOnWhoAsks) {
  const LoadedNetwork loaded(random_network(4, 200));
  for (const Query& query :
       {Query{.k = 2, .max_hops = {}, .friends_only = true}, Query{.max_hops = 1, .max_size = 4}}) {
    EXPECT_FALSE(guide::can_share(query, {}));
    query_all(loaded.database, query, [&](const Trial& trial) {
      EXPECT_EQ(trial.answer.members, loaded.database.query(trial.query).members);
    });
  }
}

TEST(QueryAll, WalksAComponentOnce) {
  const LoadedNetwork loaded(random_network(4, 600));
  int walks = 0;
  int members = 0;
  query_all(loaded.database, {.k = 2, .max_hops = {}}, [&](const Trial& trial) {
    if (trial.answer.members.size() < 300) return;
    ++members;
    walks += trial.answer.stats.candidates > 0 ? 1 : 0;
  });
  EXPECT_GT(members, 300);
  EXPECT_LT(walks, 10);
}

TEST(QueryAll, AnswersForEveryoneWhoIsNotBarredInOrder) {
  const LoadedNetwork loaded(random_network(2, 5000));
  Query query{.k = 4, .max_hops = 1, .without = {" u3 "}};
  std::vector<std::string> users;
  const auto deliver = [&](const Trial& trial) {
    query.user = users.emplace_back(trial.answer.user);
    EXPECT_EQ(trial.answer.members, loaded.database.query(query).members);
  };
  query_all(loaded.database, Query(query), deliver, {}, 2);
  std::vector<std::string> expected = loaded.database.users();
  std::erase(expected, "u3");
  EXPECT_EQ(users, expected);

  std::stop_source stop;
  int delivered = 0;
  const auto stop_at_ten = [&](const Trial&) {
    if (++delivered == 10) stop.request_stop();
  };
  query_all(loaded.database, {}, stop_at_ten, {.stop = stop.get_token()});
  EXPECT_EQ(delivered, 10);
  EXPECT_THAT([&] { query_all(loaded.database, {.topics = {"z"}}, stop_at_ten); },
              Fails(ErrorKind::UnknownTopic, "z"));
}

}  // namespace
}  // namespace kith::testing
