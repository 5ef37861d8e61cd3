#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/src/guide/suggest/suggest.h"
#include "kith/guide_formats.h"
#include "tests/guide/loaded.h"
#include "tests/support/errors.h"
#include "tools/formats/command_formats.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

void expect_ready(const LoadedNetwork& loaded, const Guidance& guidance, size_t least,
                  size_t most) {
  ASSERT_FALSE(guidance.queries.empty());
  for (const Guidance::Suggestion& suggestion : guidance.queries) {
    const Answer answer = loaded.database.query(suggestion.query);
    EXPECT_EQ(answer.members, suggestion.answer.members) << to_json(suggestion.query);
    EXPECT_TRUE(loaded.naive.is_community(suggestion.query, answer.members));
    EXPECT_GE(answer.members.size(), least);
    EXPECT_LE(answer.members.size(), most);
  }
}

void expect_a_query_for_all_with_friends(const PlainNetwork& network) {
  const LoadedNetwork loaded(network);
  for (const std::string& user : loaded.database.users()) {
    const Guidance guidance = suggest(loaded.database, {.user = user});
    if (loaded.database.friends(user).empty()) {
      EXPECT_THAT(guidance.warnings, ElementsAre(HasSubstr("no friends")));
    } else {
      expect_ready(loaded, guidance, 2, 30);
    }
  }
  expect_ready(loaded, suggest(loaded.database), 2, 30);
}

TEST(Suggest, GivesAQueryToEveryoneWithAFriend) {
  expect_a_query_for_all_with_friends(random_network(1, 60));
}

TEST(Suggest, NeedsNoTopicsOrKeywordsAndFewCheckins) {
  PlainNetwork bare = random_network(2, 50);
  bare.topics.clear();
  for (size_t user = 1; user < 45; ++user) bare.arcs[{0, user}];
  for (auto& [ends, influence] : bare.arcs) influence.clear();
  for (PlainNetwork::User& user : bare.users) user = {};
  bare.users[1].visits.push_back({0, 0.5});
  expect_a_query_for_all_with_friends(bare);
}

TEST(Suggest, FindsTightLimitsForASizeWheneverThereAreAny) {
  int impossible = 0;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const LoadedNetwork loaded(random_network(seed, 9));
    const Query loosest{.user = "u1", .keywords = {"a", "b"}, .k = 2, .max_hops = {}};
    for (const size_t size : {2, 4, 7}) {
      const Guidance guidance =
          suggest(loaded.database, {.user = "u1", .keywords = loosest.keywords, .size = size});
      if (loaded.naive.largest(loosest) < size) {
        EXPECT_THAT(guidance.warnings, ElementsAre(HasSubstr("no limits give")));
        ++impossible;
        continue;
      }
      expect_ready(loaded, guidance, size, 9);
      for (const Guidance::Suggestion& suggestion : guidance.queries) {
        std::vector<Query> tighter(4, suggestion.query);
        EXPECT_EQ(tighter[0].keywords, loosest.keywords);
        tighter[0].k += 1;
        tighter[1].max_hops = tighter[1].max_hops.value() - 1;
        tighter[2].max_distance = tighter[2].max_distance.value_or(1e9) * 0.89;
        tighter[3].min_influence = std::clamp(tighter[3].min_influence * 1.11, 1e-4, 1.0);
        if (suggestion.query.k >= static_cast<int>(size)) tighter.erase(tighter.begin());
        for (const Query& query : tighter)
          EXPECT_LT(loaded.naive.largest(query), size) << to_json(query);
      }
    }
  }
  EXPECT_GT(impossible, 0);
}

double median_of(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isinf(value); });
  std::ranges::sort(values);
  return values.at((values.size() - 1) / 2);
}

TEST(Suggest, SurveysAllOfASmallNetwork) {
  const LoadedNetwork loaded(random_network(4, 40));
  const PlainNetwork& network = loaded.network;
  const auto are_friends = [&](size_t u, size_t v) {
    return network.arcs.contains({u, v}) || network.arcs.contains({v, u});
  };
  std::vector<double> influence;
  std::vector<double> distance;
  std::vector<double> triangles;
  for (size_t u = 0; u < 40; ++u) {
    for (size_t v = 0; v < 40; ++v) {
      if (!are_friends(u, v)) continue;
      influence.push_back(network.arcs.contains({u, v}) ? network.arcs.at({u, v})[1] : 0);
      if (u > v) continue;
      distance.push_back(loaded.naive.distance(u, v));
      triangles.push_back(0);
      for (size_t w = 0; w < 40; ++w)
        triangles.back() += are_friends(u, w) && are_friends(v, w) ? 1 : 0;
    }
  }
  const Guidance guidance = suggest(loaded.database, {.topics = {"y"}});
  EXPECT_EQ(guidance.users, 40);
  EXPECT_EQ(guidance.triangles.count, triangles.size());
  EXPECT_EQ(guidance.triangles.quantiles.at(2), median_of(triangles));
  EXPECT_NEAR(guidance.distance.quantiles.at(2), median_of(distance), 0.01);
  EXPECT_NEAR(guidance.influence.quantiles.at(2), median_of(influence), 1e-9);
  EXPECT_NEAR(
      guidance.topics.at(1).mean_influence,
      std::reduce(influence.begin(), influence.end()) / static_cast<double>(influence.size()),
      1e-9);
  EXPECT_EQ(guidance.keywords.size(), 4);
  for (const Guidance::Keyword& keyword : guidance.keywords) {
    EXPECT_EQ(keyword.holders,
              std::ranges::count_if(network.users, [&](const PlainNetwork::User& user) {
                return user.keywords.contains(keyword.text);
              }));
  }
}

TEST(Suggest, GivesTheSizeForEachNumberOfHops) {
  const LoadedNetwork loaded(random_network(6, 12));
  const Guidance guidance = suggest(loaded.database, {.user = "u2"});
  ASSERT_EQ(guidance.sizes.size(), 4);
  for (const Guidance::Size& size : guidance.sizes) {
    EXPECT_EQ(size.members,
              loaded.naive.largest({.user = "u2", .k = size.k, .max_hops = size.max_hops}));
  }
}

TEST(Suggest, ReadsQuantilesFromALog) {
  const LoadedNetwork loaded(random_network(6, 12));
  SuggestOptions options;
  for (int i = 1; i <= 30; ++i) {
    const Query query{.user = "u0", .k = 2 + i % 2, .max_hops = {}, .max_distance = 10.0 * i};
    const Answer answer{.members = std::vector<std::string>(i <= 20 ? 10 : 0)};
    if (const auto read = parse_log_entry(format_log_entry(query, answer)))
      options.log.push_back(*read);
  }
  const Guidance::Log log = suggest(loaded.database, options).log;
  EXPECT_EQ(log.queries, 20);
  EXPECT_THAT(log.max_distance.quantiles, ElementsAre(20, 50, 100, 150, 180));
  EXPECT_THAT(log.k.quantiles, ElementsAre(2, 2, 2, 3, 3));
  EXPECT_EQ(log.max_hops.count + log.min_influence.count, 0);
}

TEST(Suggest, GivesWhatItHasWhenTheBudgetOrTheTimeRunsOut) {
  const LoadedNetwork loaded(random_network(4, 40));
  const Guidance whole = suggest(loaded.database);
  EXPECT_THAT(whole.warnings, ElementsAre());

  const Guidance spent = suggest(loaded.database, {.max_steps = 1});
  EXPECT_EQ(spent.triangles.quantiles, whole.triangles.quantiles);
  EXPECT_EQ(spent.distance.count, 0);
  EXPECT_LT(spent.sizes.size(), whole.sizes.size());
  EXPECT_THAT(spent.warnings,
              ::testing::IsSupersetOf({HasSubstr("between friends ran out of steps"),
                                       HasSubstr("sizes ran out of steps")}));

  const Guidance late = suggest(loaded.database, {.timeout = 1e-12});
  EXPECT_THAT(late.warnings, ElementsAre(HasSubstr("ran out of time")));

  const Guidance ample = suggest(loaded.database, {.max_steps = 1'000'000, .timeout = 1e6});
  EXPECT_EQ(to_json(ample.queries.at(0).query), to_json(whole.queries.at(0).query));
}

TEST(Suggest, RefusesBadOptionsAndStops) {
  const LoadedNetwork loaded(random_network(6, 12));
  const std::stop_source stop;
  stop.request_stop();
  EXPECT_THAT([&] { suggest(loaded.database, {.size = 1}); },
              Fails(ErrorKind::InvalidArgument, "size"));
  EXPECT_THAT([&] { suggest(loaded.database, {.max_steps = 0}); },
              Fails(ErrorKind::InvalidArgument, "max_steps"));
  EXPECT_THAT([&] { suggest(loaded.database, {.timeout = -1}); },
              Fails(ErrorKind::InvalidArgument, "timeout"));
  EXPECT_THAT([&] { suggest(loaded.database, {.user = "zed"}); },
              Fails(ErrorKind::UnknownUser, "zed"));
  EXPECT_THAT([&] { suggest(loaded.database, {.stop = stop.get_token()}); },
              Fails(ErrorKind::Cancelled, "stopped"));
}

TEST(Spreads, PutEachValueInItsBin) {
  const std::vector<std::vector<double>> samples{
      {0}, {7}, {0, 0, 1000}, {1, 2, 3, 5, 10, 20, 50, 1e6}, {1e-7, 3e-4, 12, 1e12}, {999, 1000}};
  for (const guide::Measure measure : {guide::Measure::Count, guide::Measure::Length}) {
    for (const std::vector<double>& values : samples) {
      uint64_t total = 0;
      for (const Spread::Bin& bin : guide::spread_of(values, measure).bins) {
        total += bin.count;
        EXPECT_EQ(bin.count, std::ranges::count_if(values, [&](double value) {
                    return bin.low <= value && value < bin.high;
                  }));
      }
      EXPECT_EQ(total, values.size());
    }
  }
}

}  // namespace
}  // namespace kith::testing
