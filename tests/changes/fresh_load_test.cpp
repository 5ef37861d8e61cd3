// After any changes, a database is as a fresh load of the changed tables.
#include <cmath>

#include "kith/guide.h"
#include "tests/changes/tables.h"
#include "tests/support/errors.h"
#include "tests/support/memory_file_system.h"

namespace kith::testing {
namespace {

constexpr std::array kMethodsAfterChanges = {Method::Auto,   Method::Walk,   Method::Index,
                                             Method::Greedy, Method::SIndex, Method::RIndex};

/// Returns how many of the answers were not empty.
size_t expect_same_answers(const Database& changed, const Database& fresh, const Tables& tables,
                           std::mt19937_64& random) {
  size_t found = 0;
  for (int asked = 0; asked < 12; ++asked) {
    Query query = random_query(tables.map(), random);
    query.user = tables.draw_user(random);
    query.max_hops = std::min(query.max_hops.value_or(2), 2);
    if (asked % 4 == 0) query.window.from = 20;
    Experiment experiment;
    if (asked % 6 == 1) experiment.as_published();
    const Answer expected = fresh.query(query, {.experiment = experiment});
    found += expected.members.empty() ? 0 : 1;
    for (const Method method : kMethodsAfterChanges) {
      const Answer answer = changed.query(query, {.method = method, .experiment = experiment});
      EXPECT_TRUE(answer.proven);
      EXPECT_EQ(answer.members.size(), expected.members.size())
          << query.user << " by " << to_string(method);
    }
    const std::string other = tables.draw_user(random);
    const double distance = fresh.distance(query.user, other);
    EXPECT_THAT(changed.distance(query.user, other),
                ::testing::DoubleNear(distance, std::isinf(distance) ? 0 : distance * 1e-5));
  }
  return found;
}

class RandomChanges : public ::testing::TestWithParam<uint64_t> {};
INSTANTIATE_TEST_SUITE_P(Seeds, RandomChanges, ::testing::Range<uint64_t>(0, 8));

TEST_P(RandomChanges, LeaveWhatAFreshLoadHolds) {
  const uint64_t seed = GetParam();
  std::mt19937_64 random(seed);
  MemoryFileSystem disk;
  Tables tables(random_network(seed, seed % 2 == 0 ? 40 : 150));
  const bool with_roads = seed != 2;
  const Inputs inputs{.one_way = seed == 3};
  tables.load("db", disk, inputs, with_roads);
  const WriterOptions options{
      .auto_compact = seed % 4 == 1, .log_bytes = uint64_t{1024} << seed % 3, .file_system = &disk};
  const OpenOptions small{.pool = {.bytes = 8 * 1024}, .file_system = &disk};

  Writer writer("db", options);
  const LiveDatabase live("db", small);
  size_t found = 0;
  uint64_t most_layers = 0;
  for (int round = 0; round < 8; ++round) {
    SCOPED_TRACE(round);
    for (uint64_t left = 1 + random() % 30; left > 0; --left) {
      const uint64_t sequence = writer.commit(tables.draw(random)).sequence;
      ASSERT_EQ(live.snapshot().sequence(), sequence);
    }
    if (round == 2) {
      writer.close();
      writer = Writer("db", options);
    }
    if (round == 5) writer.compact({.threads = 1});
    const Database changed = round % 2 == 0 ? live.snapshot() : Database("db", small);
    tables.load("fresh", disk, inputs, with_roads);
    const Database fresh("fresh", {.file_system = &disk});
    ASSERT_EQ(contents_of(changed), contents_of(fresh));
    found += expect_same_answers(changed, fresh, tables, random);
    changed.check();
    most_layers = std::max(most_layers, changed.counters().layers);
  }
  EXPECT_GT(found, 10);
  EXPECT_GT(most_layers, 0);
}

TEST(Changes, FillADatabaseThatBeganWithRoadsAlone) {
  PlainNetwork roads = random_network(1, 30);
  MemoryFileSystem disk;
  Tables tables(roads);
  for (size_t user = 0; user < roads.users.size(); ++user)
    tables(RemoveUser{PlainNetwork::id(user)});
  tables.load("db", disk);
  Writer writer("db", {.auto_compact = false, .log_bytes = 2048, .file_system = &disk});
  std::mt19937_64 random(1);
  for (const bool compacts : {false, true}) {
    for (int left = 250; left > 0; --left) writer.commit(tables.draw(random));
    if (compacts) writer.compact();
    tables.load("fresh", disk);
    const Database changed("db", {.file_system = &disk});
    const Database fresh("fresh", {.file_system = &disk});
    EXPECT_EQ(contents_of(changed), contents_of(fresh));
    EXPECT_GT(expect_same_answers(changed, fresh, tables, random), 0);
    changed.check();
  }

  Transaction everyone;
  for (const std::string& user : Database("db", {.file_system = &disk}).users()) {
    everyone.emplace_back(RemoveUser{user});
  }
  writer.commit(everyone);
  writer.compact();
  EXPECT_EQ(contents_of(Database("db", {.file_system = &disk})), "0 0 0 0 0\n");
}

TEST(Changes, OfFewUsersLeaveTheOthersPairsToACompaction) {
  MemoryFileSystem disk;
  std::mt19937_64 random(4);
  Tables tables(random_network(4, 400));
  tables.load("db", disk);
  Writer writer("db", {.auto_compact = false, .file_system = &disk});
  const auto pair_bytes = [](const Database& database) {
    const Info info = database.info();
    return static_cast<double>(
        std::ranges::find(info.pages, "pairs", &Info::Pages::kind)->used_bytes);
  };
  for (int round = 0; round < 5; ++round) {
    for (int left = 5; left > 0; --left) writer.commit(tables.draw(random));
    writer.compact();
    tables.load("fresh", disk);
    const Database changed("db", {.file_system = &disk});
    const Database fresh("fresh", {.file_system = &disk});
    changed.check();
    EXPECT_NEAR(pair_bytes(changed) / pair_bytes(fresh), 1, 0.25);
    expect_same_answers(changed, fresh, tables, random);
  }
}

TEST(Changes, LeaveTheUsersOrderToACompactionUntilTheyAddUp) {
  MemoryFileSystem disk;
  Tables tables(random_network(4, 400));
  tables.load("db", disk);
  Writer writer("db", {.auto_compact = false, .file_system = &disk});
  std::vector<std::string> order = Database("db", {.file_system = &disk}).users();
  // Each round misplaces a newcomer and two friends, and 400 users may have 12 who are misplaced.
  for (int round = 1; round <= 6; ++round) {
    const std::string id = fmt::format("new {}", round);
    const std::vector<Friend> friends =
        Database("db", {.file_system = &disk}).friends(order[round]);
    writer.commit({SetArc{id, order[round]}, SetArc{id, friends.at(0).id}});
    writer.compact();
    const Database compacted("db", {.file_system = &disk});
    compacted.check();
    order.push_back(id);
    EXPECT_EQ(compacted.users() == order, round != 5) << round;
    order = compacted.users();
  }
}

TEST(Changes, KeepTrussNumbersExactInADenseNetwork) {
  constexpr uint64_t kUsers = 24;
  MemoryFileSystem disk;
  Tables(random_network(1, 200)).load("db", disk);
  Writer writer("db", {.auto_compact = false, .file_system = &disk});
  const LiveDatabase live("db", {.file_system = &disk});
  std::mt19937_64 random(1);
  int highest = 0;
  for (int step = 0; step < 900; ++step) {
    const std::string a = PlainNetwork::id(random() % kUsers);
    const std::string b = PlainNetwork::id(random() % kUsers);
    const bool adds = random() % 10 < (step < 600 ? 8U : 2U);
    writer.commit({adds ? Change(SetArc{a, b}) : RemoveFriendship{a, b}});
    if (step % 30 != 0) continue;
    live.snapshot().check();  // which finds every truss number anew
    for (const Friend& one : live.snapshot().friends(a)) highest = std::max(highest, one.truss);
  }
  EXPECT_GE(highest, 7);
}

// The star gives each transaction a budget that covers the club, and the club alone gives too
// little.
TEST(Changes, KeepTrussNumbersExactWithinTheBudgetAndPastIt) {
  constexpr int kClub = 40;
  for (const int star : {0, 12'000}) {
    MemoryFileSystem disk;
    Loader loader("db", {.file_system = &disk});
    for (int leaf = 0; leaf < star; ++leaf) loader.add_arc("star", std::to_string(leaf), {});
    for (int a = 0; a < kClub; ++a) {
      for (int b = 0; b < a; ++b) loader.add_arc(PlainNetwork::id(a), PlainNetwork::id(b), {});
    }
    loader.add_checkin("u0", {.point = {1000, 1000}});
    loader.finish();
    Writer writer("db", {.auto_compact = false, .file_system = &disk});
    const auto expect_truss = [&](int truss) {
      const Database database("db", {.file_system = &disk});
      for (const Friend& one : database.friends("u5")) EXPECT_EQ(one.truss, truss) << one.id;
      database.check();
    };
    writer.commit({RemoveFriendship{"u0", "u1"}});
    expect_truss(kClub - 1);
    writer.commit({SetArc{"u0", "u1"}});
    expect_truss(kClub);
    writer.commit({RemoveUser{"u2"}, RemoveUser{"u3"}, SetArc{"u2", "u4"}});
    expect_truss(kClub - 2);
  }
}

TEST(Changes, KeepTrussNumbersExactAroundHubsWhoseFriendsComeAndGo) {
  MemoryFileSystem disk;
  Tables(random_network(2, 600)).load("db", disk);
  Writer writer("db", {.auto_compact = false, .log_bytes = 16'384, .file_system = &disk});
  std::mt19937_64 random(2);
  const auto hub = [&] { return fmt::format("hub {}", random() % 3); };
  const auto anyone = [&] { return PlainNetwork::id(random() % 60); };
  for (int step = 1; step <= 2400; ++step) {
    const bool grows = step / 600 % 2 == 0;
    const std::string a = random() % 3 == 0 ? anyone() : hub();
    const std::string b = random() % 10 == 0 ? hub() : anyone();
    Transaction transaction{random() % 10 < (grows ? 9U : 2U) ? Change(SetArc{a, b})
                                                              : RemoveFriendship{a, b}};
    if (random() % 100 == 0) transaction.emplace_back(RemoveUser{b});
    writer.commit(transaction);
    if (step % 100 == 0) Database("db", {.file_system = &disk}).check();
  }
}

TEST(Changes, ShowInGuidanceAndGroupsWithoutTheRemovedUsers) {
  MemoryFileSystem disk;
  Tables tables(random_network(3, 300));
  tables.load("db", disk);
  Transaction transaction;
  for (size_t user = 0; user < 300; ++user) {
    if (user / 10 % 3 != 0) transaction.emplace_back(RemoveUser{PlainNetwork::id(user)});
  }
  std::vector<std::string> newcomers;
  for (int i = 0; i < 14; ++i) {
    const std::string id = fmt::format("new {}", i);
    for (const std::string& other : newcomers) transaction.emplace_back(SetArc{id, other});
    transaction.emplace_back(AddCheckin{id, Point{10, 0}});
    newcomers.push_back(id);
  }
  Writer("db", {.auto_compact = false, .file_system = &disk}).commit(transaction);

  const Database database("db", {.file_system = &disk});
  EXPECT_EQ(suggest(database).users, 114);
  Query limits{.max_hops = 1};
  EXPECT_THAT(find_groups(database, limits).groups.at(0).members,
              ::testing::UnorderedElementsAreArray(newcomers));
  limits.near = Point{0, 0};
  limits.within = 20;
  EXPECT_THAT(find_groups(database, limits).groups.at(0).members,
              ::testing::UnorderedElementsAreArray(newcomers));
}

}  // namespace
}  // namespace kith::testing
