// Networks far more lopsided than real ones get right answers, at a cost in proportion to them.
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "kith/loader.h"
#include "tests/support/memory_file_system.h"

namespace kith::testing {
namespace {

constexpr int kHuge = 100'000;

/// One straight road of 1,000 stretches, each 100 long.
class Extreme : public ::testing::Test {
 protected:
  Extreme() {
    loader_.set_topics({"talk"});
    for (int node = 0; node <= 1000; ++node) {
      loader_.add_road_node(std::to_string(node), {100.0 * node, 0});
      if (node > 0) loader_.add_road(std::to_string(node - 1), std::to_string(node));
    }
  }
  static std::string id(int user) { return std::to_string(user); }
  void befriend(int u, int v) { loader_.add_arc(id(u), id(v), std::vector{0.9}); }
  void check_in(int user, double x) { loader_.add_checkin(id(user), {.point = {x, 0}}); }

  Database finish() {
    loader_.finish();
    Database database("db", {.file_system = &disk_});
    database.check();
    return database;
  }

  MemoryFileSystem disk_;
  Loader loader_{"db", {.symmetric = true, .memory = 512 << 20, .file_system = &disk_}};
};

TEST_F(Extreme, AUserWithAHundredThousandFriends) {
  check_in(0, 0);
  for (int user = 1; user <= kHuge; ++user) {
    befriend(0, user);
    if (user % 2 == 0) befriend(user - 1, user);
    check_in(user, user);
  }
  const Database database = finish();
  EXPECT_LT(database.info().page_file_bytes, 400 * kHuge);
  EXPECT_EQ(database.friends("0").size(), kHuge);
  for (const Method method : {Method::Walk, Method::Index}) {
    const auto size = [&](const Query& query) {
      const Answer answer = database.query(query, {.method = method});
      EXPECT_TRUE(answer.proven) << answer.members.size() << " of " << answer.upper_bound;
      EXPECT_LT(answer.stats.steps, kHuge / 2);  // a step is 10,000 units of work
      EXPECT_LT(answer.stats.page_accesses, kHuge);
      return answer.members.size();
    };
    EXPECT_EQ(size({.user = "0"}), kHuge + 1);
    EXPECT_EQ(size({.user = "0", .max_distance = 200.5}), 201);
    EXPECT_EQ(size({.user = "7", .max_hops = 1}), 3);
  }
  // Everyone qualifies, but proving it would take a path for each pair.
  const Answer swayed = database.query({.user = "7", .min_influence = 0.8, .max_steps = 20'000});
  EXPECT_GE(swayed.members.size(), 3);
  EXPECT_EQ(swayed.upper_bound, kHuge + 1);
}

TEST_F(Extreme, AUserWithAHundredThousandCheckins) {
  for (int place = 0; place < kHuge; ++place) check_in(0, place + 0.5);
  for (int user = 1; user <= 3; ++user) {
    for (int other = 0; other < user; ++other) befriend(other, user);
    check_in(user, 50'000 - 10'000 * (user - 1));
  }
  const Database database = finish();
  EXPECT_EQ(database.checkins("0").size(), kHuge);
  // From x, the mean distance to the whole road is (x^2 + (length - x)^2) / (2 length).
  EXPECT_NEAR(database.distance("0", "1"), 25'000, 0.25);
  EXPECT_NEAR(database.distance("3", "0"), 29'000, 0.29);
  EXPECT_EQ(database.query({.user = "0", .max_distance = 29'001}).members.size(), 4);
  EXPECT_EQ(database.query({.user = "0", .max_distance = 28'999}).members.size(), 3);
}

TEST_F(Extreme, ACliqueOfAThousand) {
  for (int user = 0; user < 1000; ++user) {
    for (int other = 0; other < user; ++other) befriend(other, user);
    check_in(user, 10.0 * user);
  }
  const Database database = finish();
  EXPECT_EQ(database.friends("5").front().truss, 1000);
  const Answer all = database.query({.user = "5", .k = 1000, .max_hops = 1, .min_influence = 0.9});
  EXPECT_EQ(all.members.size(), 1000);
  const Answer near = database.query({.user = "500", .max_distance = 2005});
  EXPECT_EQ(near.members.size(), 201);
  EXPECT_TRUE(near.proven);
}

}  // namespace
}  // namespace kith::testing
