// Windows, places, friends only, cover and caps, against a search over all subsets.
#include <gmock/gmock.h>

#include <algorithm>
#include <map>

#include "kith/guide_formats.h"
#include "kith/writer.h"
#include "tests/guide/loaded.h"
#include "tests/support/errors.h"
#include "tests/support/narrowed.h"

namespace kith::testing {
namespace {

constexpr size_t kQuestionedUsers = 10;

LoadedNetwork timed_town(uint64_t seed) {
  return LoadedNetwork(random_timed_network(seed, kQuestionedUsers),
                       {.index = {.baselines = true}});
}

TEST(NarrowerQuestions, EachAloneIsExact) {
  std::map<int, int> changed;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const LoadedNetwork loaded = timed_town(seed);
    std::mt19937_64 random(seed);
    for (int round = 0; round < 3 * kNarrowings; ++round) {
      const Query plain{.user = PlainNetwork::id(random() % kQuestionedUsers),
                        .k = 2 + round % 3 / 2,
                        .max_distance = 431.3};
      Question question{plain};
      narrow(question, static_cast<Narrowing>(round % kNarrowings), loaded.network, random);
      SCOPED_TRACE(std::to_string(seed) + to_json(question.query));
      const size_t size = expect_exact(loaded.database, loaded.network, question);
      if (size != loaded.database.query(plain).members.size()) ++changed[round % kNarrowings];
    }
  }
  for (int how = 0; how < kNarrowings; ++how) EXPECT_GT(changed[how], 0) << how;
}

TEST(NarrowerQuestions, TogetherAreExact) {
  int with_an_answer = 0;
  for (uint64_t seed = 20; seed < 40; ++seed) {
    const LoadedNetwork loaded = timed_town(seed);
    std::mt19937_64 random(seed);
    for (int round = 0; round < 20; ++round) {
      const Question question = random_question(loaded.network, random);
      SCOPED_TRACE(std::to_string(seed) + to_json(question.query));
      with_an_answer += expect_exact(loaded.database, loaded.network, question) > 0 ? 1 : 0;
    }
  }
  EXPECT_GT(with_an_answer, 100);
}

/// Makes one change to `network`, and returns the same for a writer.
Change change_at_random(PlainNetwork& network, std::mt19937_64& random) {
  const size_t user = random() % kQuestionedUsers;
  const size_t other = (user + 1 + random() % (kQuestionedUsers - 1)) % kQuestionedUsers;
  const std::string id = PlainNetwork::id(user);
  std::vector<PlainNetwork::Visit>& visits = network.users[user].visits;
  switch (random() % 8) {
    case 0:
      network.arcs[{user, other}] = {0.7, 0.9};
      return SetArc{id, PlainNetwork::id(other), {{"x", 0.7}, {"y", 0.9}}};
    case 1:
      network.arcs.erase({user, other});
      network.arcs.erase({other, user});
      return RemoveFriendship{id, PlainNetwork::id(other)};
    case 2:
      network.users[user].keywords.erase("a");
      return RemoveKeyword{id, "a"};
    case 3:
      std::erase_if(visits, [](const auto& visit) { return visit.local_time.value_or(0) < 0; });
      return RemoveCheckins{.user = id, .until = 0};
    default: {
      const std::vector<PlainNetwork::Visit>& theirs = network.users[other].visits;
      const size_t road = theirs.empty() ? random() % network.roads.size() : theirs.front().road;
      const PlainNetwork::Visit& visit = visits.emplace_back(random_timed_visit(road, random));
      return AddCheckin{
          id,         network.point_of(visit), visit.count, visit.local_time, visit.local_time,
          visit.venue};
    }
  }
}

TEST(NarrowerQuestions, AreExactAfterChangesAndACompaction) {
  int with_an_answer = 0;
  for (uint64_t seed = 50; seed < 56; ++seed) {
    LoadedNetwork loaded = timed_town(seed);
    std::mt19937_64 random(seed);
    Writer writer(loaded.scratch / "db", {.auto_compact = false, .log_bytes = 1024});
    for (int round = 0; round < 6; ++round) {
      for (int change = 0; change < 8; ++change)
        writer.commit({change_at_random(loaded.network, random)});
      if (round == 4) writer.compact();
      const Database changed(loaded.scratch / "db");
      for (int how = 0; how < kNarrowings; ++how) {
        Question question = random_question(loaded.network, random);
        if (round % 2 == 0) question.query = {.user = question.query.user, .k = question.query.k};
        narrow(question, static_cast<Narrowing>(how), loaded.network, random);
        SCOPED_TRACE(std::to_string(seed) + to_json(question.query));
        with_an_answer += expect_exact(changed, loaded.network, question) > 0 ? 1 : 0;
      }
    }
  }
  EXPECT_GT(with_an_answer, 100);
}

TEST(NarrowerQuestions, ALargeCommunityGetsItsBestPlacesAndFirstContact) {
  PlainNetwork network = random_timed_network(3, 90);
  for (size_t user = 1; user < network.users.size(); ++user) {
    network.arcs.insert({{user, user / 4}, {0.9, 0.8}});
    network.arcs.insert({{user / 4, user}, {0.7, 0.9}});
  }
  const LoadedNetwork loaded(network);
  const Query query{.user = "u0", .k = 2, .max_hops = {}, .max_distance = 1e6};
  const NarrowedView view(network, {query});
  for (const uint64_t places : {1, 40, 1000}) {
    const Answer answer = loaded.database.query(query, {.details = true, .meet = places});
    ASSERT_GT(answer.members.size(), 70);
    view.expect_meeting_places(answer.members, answer.meet.value(), places);
    view.expect_first_contact(answer.members, answer.first_contact);
  }
}

std::pair<size_t, size_t> best_anywhere(NarrowedView view) {
  std::pair<size_t, size_t> best;
  for (size_t user = 0; user < view.network.users.size(); ++user) {
    view.query.user = PlainNetwork::id(user);
    best = std::max(best, view.best());
    view.query.without.push_back(view.query.user);
  }
  return best;
}

TEST(NarrowerQuestions, EachGroupIsTheBestOfAllSubsetsThatAreLeft) {
  int with_several = 0;
  for (uint64_t seed = 0; seed < 16; ++seed) {
    const LoadedNetwork loaded = timed_town(seed);
    std::mt19937_64 random(seed);
    for (int round = 0; round < 10; ++round) {
      Question question = random_question(loaded.network, random);
      if (round % 3 == 0) narrow(question, Narrowing::Cap, loaded.network, random);
      if (round % 5 == 0) question.query.max_hops.reset();
      question.query.user.clear();
      question.query.friends_only = false;
      SCOPED_TRACE(std::to_string(seed) + to_json(question.query));
      const Groups groups = find_groups(loaded.database, question.query, {.meet = 2});
      NarrowedView view(loaded.network, question);
      for (const Groups::Group& group : groups.groups) {
        view.query.user = group.members.front();
        EXPECT_TRUE(view.naive.is_community(view.query, group.members));
        EXPECT_EQ(view.merit(Naive::indices(group.members)), best_anywhere(view));
        EXPECT_TRUE(group.proven && group.tightest.value_or(true));
        view.expect_first_contact(group.members, group.first_contact);
        view.expect_meeting_places(group.members, group.meet.value(), 2);
        for (size_t i = 0; i < group.visits.size(); ++i) {
          EXPECT_EQ(group.visits[i], view.visits_near(PlainNetwork::index(group.members[i])));
        }
        view.query.without.insert(view.query.without.end(), group.members.begin(),
                                  group.members.end());
      }
      EXPECT_EQ(best_anywhere(view).first, 0);
      with_several += groups.groups.size() > 1 ? 1 : 0;
    }
  }
  EXPECT_GT(with_several, 20);
}

/// Few enough users for many searches, and enough strangers among them for friends_only to matter.
LoadedNetwork sparse_town(uint64_t seed) {
  PlainNetwork network = random_timed_network(seed, 8);
  std::erase_if(network.arcs,
                [](const auto& arc) { return (arc.first.first + arc.first.second) % 4 == 0; });
  return LoadedNetwork(network);
}

TEST(NarrowerQuestions, AdviceGivesTrueCommunitiesAndMissesNoLimit) {
  std::map<std::string, int> seen;
  for (uint64_t seed = 0; seed < 25; ++seed) {
    const LoadedNetwork loaded = sparse_town(seed);
    std::mt19937_64 random(seed);
    for (int round = 0; round < 24; ++round) {
      Question question = random_question(loaded.network, random);
      if (round % 3 == 0) question.query.with = {PlainNetwork::id(random() % 8)};
      const auto size_under = [&](const Query& query) {
        return NarrowedView(loaded.network, {query, question.place}).best().first;
      };
      if (size_under(question.query) > 0) continue;
      SCOPED_TRACE(std::to_string(seed) + to_json(question.query));
      const Loosenings changes = smallest_changes(loaded.database, question.query);
      EXPECT_FALSE(changes.gave_up);
      for (const Loosening& change : changes.single) {
        ++seen[change.parameter];
        EXPECT_EQ(change.answer.members.size(), size_under(change.query)) << change.parameter;
      }
      if (changes.combined) {
        ++seen["combined"];
        EXPECT_EQ(changes.combined->answer.members.size(), size_under(changes.combined->query));
      }
      std::map<std::string, Query> lifted;
      for (const char* limit : {"within", "friends_only", "cover", "max_size"})
        lifted[limit] = question.query;
      lifted["within"].within.reset();
      lifted["friends_only"].friends_only = false;
      lifted["cover"].cover.clear();
      lifted["max_size"].max_size.reset();
      for (const auto& [limit, query] : lifted) {
        EXPECT_EQ(std::ranges::count(changes.single, limit, &Loosening::parameter),
                  size_under(query) > 0)
            << limit;
      }
    }
  }
  for (const char* kind : {"window", "exclude_categories", "within", "min_visits", "friends_only",
                           "cover", "max_size", "combined"}) {
    EXPECT_GT(seen[kind], 0) << kind;
  }
}

TEST(NarrowerQuestions, WhyNotNamesTheLimitThatBarsSomeone) {
  std::map<std::string, int> seen;
  for (uint64_t seed = 0; seed < 10; ++seed) {
    const LoadedNetwork loaded = sparse_town(seed);
    std::mt19937_64 random(seed);
    for (int round = 0; round < 20; ++round) {
      const Question question = random_question(loaded.network, random);
      const std::string user = PlainNetwork::id(random() % 8);
      SCOPED_TRACE(user + to_json(question.query));
      const Answer answer = loaded.database.query(question.query);
      const Absence absence = why_not(loaded.database, question.query, answer, user);
      NarrowedView view(loaded.network, question);
      view.query.with = {user};
      EXPECT_EQ(absence.verdict == "excluded", view.best().first == 0);
      const auto is_narrowing = [&](const Absence::Conflict& barrier) {
        ++seen[barrier.rule];
        return barrier.rule == "friends_only" || barrier.rule == "within" ||
               barrier.rule == "min_visits";
      };
      EXPECT_EQ(std::ranges::count_if(absence.barriers, is_narrowing) > 0,
                std::ranges::count(view.query.without, user) > 0);
      for (const Absence::Conflict& conflict : absence.conflicts) ++seen[conflict.rule];
    }
  }
  for (const char* rule : {"friends_only", "within", "min_visits", "max_size"})
    EXPECT_GT(seen[rule], 0) << rule;
}

TEST(NarrowerQuestions, APlainQueryReadsNoTimes) {
  PlainNetwork network = random_timed_network(5, 300);
  const LoadedNetwork timed(network);
  for (PlainNetwork::User& user : network.users) {
    for (PlainNetwork::Visit& visit : user.visits) visit = {visit.road, visit.along, visit.count};
  }
  const LoadedNetwork bare(network);
  std::mt19937_64 random(5);
  for (int round = 0; round < 40; ++round) {
    const Query query = random_query(network, random);
    const QueryOptions options{.details = true, .cold = true};
    EXPECT_EQ(timed.database.query(query, options).stats.page_reads,
              bare.database.query(query, options).stats.page_reads);
  }
  const auto asking = [&] {
    bare.database.query({.user = "u0", .window = {.days = {Day::Friday}}});
  };
  EXPECT_THAT(asking, Fails(ErrorKind::InvalidArgument, "time column"));
}

TEST(NarrowerQuestions, RefuseWhatMakesNoSenseAndWarnOfWhatMatchesNothing) {
  const LoadedNetwork loaded = timed_town(1);
  const auto ask = [&](const std::string& fields) {
    const Request request =
        parse_request(R"({"user": "u0", )" + fields + "}", {}, &loaded.database);
    if (request.error) throw Error(*request.error);
    EXPECT_EQ(to_json(parse_request(to_json(request.query)).query), to_json(request.query));
    return loaded.database.query(request.query);
  };
  for (const auto& refusal : std::map<std::string, std::string>{
           {R"("hours": [5, 5])", "different hours"},
           {R"("hours": "18-2")", "[18, 2]"},
           {R"("days": ["fry"])", "unknown day"},
           {R"("from": "01/02/2024")", "not a time"},
           {R"("from": "24-01-02")", "not a time"},
           {R"("from": "2024-02-30")", "not a time"},
           {R"("from": "2024-01-01-x")", "not a time"},
           {R"("from": "2024-02-01", "until": "2024-01-01")", "before until"},
           {R"("near": [1, 2])", "go together"},
           {R"("near": [1], "within": 5)", "two numbers"},
           {R"("min_visits": 1)", "`near`"},
           {R"("near": [1, 2], "within": 5, "min_visits": 0)", "1 or more"},
           {R"("exclude_categories": [" "])", "empty name"},
           {R"("friends_only": "yes")", "true or false"}}) {
    EXPECT_THAT([&] { ask(refusal.first); }, Fails(ErrorKind::InvalidArgument, refusal.second));
  }
  using ::testing::ElementsAre;
  using ::testing::HasSubstr;
  EXPECT_THAT(ask(R"("from": "2024-01-01", "max_distance": 9)").warnings,
              ElementsAre(HasSubstr("run from 1969-12")));
  EXPECT_THAT(ask(R"("days": ["fri"])").warnings, ElementsAre(HasSubstr("rules nobody out")));
  EXPECT_THAT(ask(R"("exclude_categories": ["Air"])").warnings, ElementsAre(HasSubstr("Air")));
  EXPECT_THAT(ask(R"("exclude_categories": ["AIRPORT"])").warnings, ElementsAre());
  EXPECT_EQ(ask(R"("near": [1e4, 0], "within": 5)").reason_code, "user_near");
  EXPECT_TRUE(ask(R"("without": ["zed"], "ignore_unknown": true)").proven);
  EXPECT_EQ(parse_timestamp("1970-01-02 01:00:30").clock, 90'030);
  EXPECT_THAT([&] { find_groups(loaded.database, {.friends_only = true}); },
              Fails(ErrorKind::InvalidArgument, "friends_only"));
}

}  // namespace
}  // namespace kith::testing
