// What a caller sees beside the members: reasons, errors, counts, batches and point reads.
#include "kith/database.h"

#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <numeric>
#include <thread>

#include "kith/filter.h"
#include "kith/loader.h"
#include "tests/support/random_network.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pair;

/// a, b, c and d all know each other, and live at 100, 200, 400 and 700 along one road. e knows a,
/// but has no check-in, and f knows nobody.
std::filesystem::path load_street(const Scratch& scratch) {
  Loader loader(scratch / "db");
  loader.set_topics({"Sport", "music"});
  loader.add_road_node("west", {0, 0});
  loader.add_road_node("east", {1000, 0});
  loader.add_road("west", "east");
  const std::map<std::string, double> homes = {{"a", 100}, {"b", 200}, {"c", 400}, {"d", 700}};
  for (const auto& [user, x] : homes) {
    loader.add_checkin(user, {.point = {x, 3}, .count = 2});
    loader.add_keyword(user, user == "d" ? "Chess" : "CAFÉ");
    for (const auto& [other, unused] : homes) {
      loader.add_arc(user, other, std::array{user < other ? 0.7 : 0.6, 0.1});
    }
  }
  loader.add_arc("e", "a", std::array{0.25, 0.5});
  loader.add_keyword("f", "chess");
  loader.add_attribute("a", "team", "red");
  loader.finish();
  return scratch / "db";
}

class Street : public ::testing::Test {
 protected:
  std::string error_of(const Query& query) const {
    try {
      database.query(query);
    } catch (const Error& error) {
      return std::string(error.code()) + ": " + error.what();
    }
    return "no error";
  }

  Scratch scratch;
  Database database{load_street(scratch)};
};

TEST_F(Street, ListsTheUserFirstAndTheRestById) {
  EXPECT_THAT(database.query({.user = " c "}).members, ElementsAre("c", "a", "b", "d"));
}

TEST_F(Street, KeywordsAndTopicsMatchAfterFolding) {
  const Answer answer = database.query(
      {.user = "a", .keywords = {"cafe\u0301", "nope"}, .topics = {"SPORT"}, .min_influence = 0.6});
  EXPECT_THAT(answer.members, ElementsAre("a", "b", "c"));
  EXPECT_THAT(answer.warnings, ElementsAre(HasSubstr("\"nope\"")));
}

TEST_F(Street, LimitsAreInclusive) {
  EXPECT_EQ(database.query({.user = "a", .max_distance = 300}).members.size(), 3U);
  EXPECT_EQ(database.query({.user = "a", .max_distance = 299.99}).members.size(), 0U);
  EXPECT_EQ(database.query({.user = "a", .min_influence = 0.35}).members.size(), 4U);
  EXPECT_EQ(database.query({.user = "a", .min_influence = 0.35001}).members.size(), 0U);
}

TEST_F(Street, AnEmptyAnswerNamesTheRule) {
  const auto code = [&](const Query& query) { return database.query(query).reason_code; };
  EXPECT_EQ(code({.user = "f"}), "no_friends");
  EXPECT_EQ(code({.user = "a", .k = 5}), "truss");
  EXPECT_EQ(code({.user = "a", .max_hops = 0}), "hops");
  EXPECT_EQ(code({.user = "a", .keywords = {"chess"}}), "user_keywords");
  EXPECT_EQ(code({.user = "a", .keywords = {"café"}, .k = 4}), "keywords");
  EXPECT_EQ(code({.user = "a", .max_distance = 150}), "distance");
  EXPECT_EQ(code({.user = "e", .k = 2, .max_distance = 1e6}), "no_route");
  EXPECT_EQ(code({.user = "a", .min_influence = 0.38}), "influence");
  EXPECT_EQ(code({.user = "a", .with = {"e"}}), "with");
  EXPECT_EQ(code({.user = "a", .without = {"b", "c"}}), "without");
}

TEST_F(Street, AnErrorNamesWhatIsWrong) {
  EXPECT_THAT(error_of({.user = "A"}), HasSubstr("unknown_user: unknown user \"A\""));
  EXPECT_THAT(error_of({.user = "a", .with = {"\x1b[2J"}}), HasSubstr("\\x1b[2J"));
  EXPECT_THAT(error_of({.user = "a", .topics = {"musik"}}), HasSubstr("did you mean \"music\""));
  EXPECT_THAT(error_of({.user = "a", .topics = {"music", "Music"}}), HasSubstr("named twice"));
  EXPECT_THAT(error_of({.user = "a", .k = 1}), HasSubstr("invalid_argument: k is 1"));
  EXPECT_THAT(error_of({.user = "a", .max_hops = -1}), HasSubstr("max_hops is -1"));
  EXPECT_THAT(error_of({.user = "a", .max_distance = NAN}), HasSubstr("max_distance is nan"));
  EXPECT_THAT(error_of({.user = "a", .min_influence = 1.5}), HasSubstr("min_influence is 1.5"));
  EXPECT_THAT(error_of({.user = "a", .topics = {"music"}, .topic_weights = {-1}}),
              HasSubstr("weight in topics is -1"));
  EXPECT_THAT(error_of({.user = "a", .without = {"a"}}), HasSubstr("must be a member"));
}

TEST_F(Street, AStoppedQueryIsAResult) {
  const std::stop_source source;
  source.request_stop();
  const Answer answer = database.query({.user = "a"}, {.stop = source.get_token()});
  EXPECT_FALSE(answer.proven);
  EXPECT_EQ(answer.stopped_by, "cancelled");
  EXPECT_GE(answer.upper_bound, 4U);
  EXPECT_EQ(database.query({.user = "a", .timeout = 1e-12}).stopped_by, "timeout");
}

TEST_F(Street, PointReadsGiveWhatWasLoaded) {
  EXPECT_TRUE(database.has_user("f"));
  EXPECT_FALSE(database.has_user("F"));
  EXPECT_THAT(database.users(), ::testing::UnorderedElementsAre("a", "b", "c", "d", "e", "f"));
  EXPECT_THAT(database.users(4, 1), ElementsAre(database.users()[4]));
  EXPECT_THAT(database.keywords("a"), ElementsAre("café"));
  EXPECT_THAT(database.attributes("a"), ElementsAre(Pair("team", "red")));
  EXPECT_THAT(database.checkins("b"), ElementsAre(::testing::FieldsAre(Point{200, 3}, 2)));
  EXPECT_NEAR(database.distance("b", "d"), 500, 1e-3);
  EXPECT_TRUE(std::isinf(database.distance("a", "e")));
  const std::vector<Friend> friends = database.friends("a");
  ASSERT_EQ(friends.size(), 4U);
  EXPECT_THAT(friends[0],
              ::testing::FieldsAre("b", 4, ElementsAre(0.7, 0.1), ElementsAre(0.6, 0.1)));
  EXPECT_THAT(friends[3], ::testing::FieldsAre("e", 2, ElementsAre(0, 0), ElementsAre(0.25, 0.5)));
}

TEST_F(Street, OnlyAColdQueryReadsAgain) {
  const Query query{.user = "a", .max_distance = 1000};
  const Stats first = database.query(query, {.cold = true}).stats;
  const Stats warm = database.query(query).stats;
  const Answer cold = database.query(query, {.explain = true, .cold = true});
  EXPECT_GT(first.page_reads, 0U);
  EXPECT_EQ(warm.page_reads + warm.catalog_reads, 0U);
  EXPECT_EQ(warm.page_accesses, first.page_accesses);
  EXPECT_EQ(cold.stats.page_reads, first.page_reads);
  EXPECT_EQ(cold.stats.catalog_reads, first.catalog_reads);
  uint64_t by_phase = 0;
  for (const auto& phase : cold.explanation.value_or(Explanation{}).phases) {
    by_phase += phase.cost.page_reads;
  }
  EXPECT_EQ(by_phase, first.page_reads);
}

TEST_F(Street, AColdQueryCountsTheSameAmongOtherReaders) {
  const Query query{.user = "a", .max_distance = 1000};
  const Stats alone = database.query(query, {.cold = true}).stats;
  std::vector<std::jthread> readers(3);
  for (std::jthread& reader : readers) {
    reader = std::jthread([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) database.query(query);
    });
  }
  for (int round = 0; round < 50; ++round) {
    const Stats cold = database.query(query, {.cold = true}).stats;
    ASSERT_EQ(cold.page_reads, alone.page_reads);
    ASSERT_EQ(cold.catalog_reads, alone.catalog_reads);
  }
}

TEST(Batch, DeliversInOrderWhatSingleQueriesGive) {
  const Scratch scratch;
  const PlainNetwork network = random_network(5, 60);
  network.load(scratch / "db");
  const Database database(scratch / "db", {.pool = {.bytes = 64 << 10}});
  std::mt19937_64 random(5);
  std::vector<Query> queries(1200);
  for (Query& query : queries) query = random_query(network, random);
  queries[0].user = queries[700].user = "nobody";
  for (const Method method : {Method::Walk, Method::Index}) {
    std::vector<Outcome> outcomes;
    const auto keep = [&](size_t index, Outcome outcome) {
      EXPECT_EQ(index, outcomes.size());
      outcomes.push_back(std::move(outcome));
    };
    database.query_batch(queries, keep, {.method = method}, 4);
    ASSERT_EQ(outcomes.size(), queries.size());
    for (size_t i = 0; i < queries.size(); i += 7) {
      if (queries[i].user == "nobody") {
        EXPECT_EQ(std::get<Error>(outcomes[i]).kind(), ErrorKind::UnknownUser);
      } else {
        EXPECT_EQ(std::get<Answer>(outcomes[i]).members,
                  database.query(queries[i], {.method = method}).members);
      }
    }
  }
}

TEST_F(Street, ABatchEndsWithItsCallbacksException) {
  const std::vector<Query> queries(5000, {.user = "a"});
  size_t delivered = 0;
  const auto fail_third = [&](size_t /*index*/, const Outcome& /*outcome*/) {
    if (++delivered == 3) throw std::logic_error("enough");
  };
  EXPECT_THROW(database.query_batch(queries, fail_third, {}, 3), std::logic_error);
  EXPECT_EQ(delivered, 3U);
}

TEST_F(Street, ACustomFilterMayReadTheDatabaseInAColdQuery) {
  class Everyone : public experimental::Filter {
   public:
    explicit Everyone(Database database) : database_(std::move(database)) {}
    std::string name() const override { return "everyone"; }
    std::vector<uint32_t> candidates(const Query& /*query*/, uint32_t /*user*/,
                                     storage::PageCounts& /*counts*/) const override {
      std::vector<uint32_t> all(database_.users().size());
      std::iota(all.begin(), all.end(), 0U);
      return all;
    }

   private:
    Database database_;
  };
  const Everyone filter(database);
  QueryOptions options{.cold = true};
  options.filter = &filter;
  EXPECT_EQ(database.query({.user = "a"}, options).members.size(), 4U);
}

TEST(ParseLimit, ReadsUnitsAndRefusesTheRest) {
  EXPECT_DOUBLE_EQ(parse_limit("2mi").value, 3218.688);
  EXPECT_DOUBLE_EQ(parse_limit(" 1.5 KM ").value, 1500);
  EXPECT_DOUBLE_EQ(parse_limit("100ft").value, 30.48);
  EXPECT_DOUBLE_EQ(parse_limit("7").value, 7);
  for (const char* text : {"", "mi", "-1m", "2 parsecs", "nan", "inf", "1,5km", "1e999m"}) {
    EXPECT_THROW(parse_limit(text), Error) << text;
  }
}

}  // namespace
}  // namespace kith::testing
