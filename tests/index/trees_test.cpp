// Building the trees: their bounds, their shape on awkward networks, and the choice of pivots.
#include <gmock/gmock.h>

#include <functional>
#include <limits>
#include <numeric>

#include "engine/src/check/read_network.h"
#include "engine/src/check/verify.h"
#include "engine/src/common/pivot_search.h"
#include "engine/src/database/database_state.h"
#include "engine/src/load/index/hops.h"
#include "tests/support/errors.h"
#include "tests/support/random_network.h"
#include "tests/support/scratch.h"

namespace kith {
namespace {

using testing::Fails;
using testing::PlainNetwork;

/// Verifies the trees as if the manifest were what `change` makes of it.
void verify_changed(const Database& database, const std::function<void(Manifest&)>& change) {
  auto& state = DatabaseAccess::state(database);
  Manifest manifest = state.manifest;
  change(manifest);
  Reader reader{manifest, storage::PageReader(state.pool),
                storage::CatalogReader(state.generation.catalog(), 1024)};
  const Workers workers(1);
  verify_index(reader, read_network(reader, workers), workers);
}

void expect_sound_trees(const PlainNetwork& network, LoadOptions options) {
  const testing::Scratch scratch;
  options.index.baselines = true;
  network.load(scratch / "db", options);
  const Database database(scratch / "db");
  EXPECT_NO_THROW(verify_changed(database, [](Manifest&) {}));
  ASSERT_EQ(database.info().trees.size(), 3);
  for (const Info::Tree& tree : database.info().trees) {
    if (tree.nodes > 1) {
      EXPECT_GT(tree.fan_out, 2.5) << tree.name;
    }
  }
}

TEST(Trees, CoverTheirUsersAtEverySizeOfPageAndNetwork) {
  for (const size_t users : {2, 23, 24, 700, 3000}) {
    for (const uint32_t page_size : {1024, 65536}) {
      expect_sound_trees(testing::random_network(users, users), {.page_size = page_size});
    }
  }
}

TEST(Trees, CoverTheirUsersAtTheEndsOfEachOption) {
  PlainNetwork network = testing::random_network(1, 600);
  while (network.topics.size() < 70)
    network.topics.push_back(std::to_string(network.topics.size()));
  for (auto& [ends, influence] : network.arcs) influence.resize(70, influence[0] / 3);
  expect_sound_trees(network, {.index = {32, 32, 32}, .page_size = 1024});
  expect_sound_trees(network, {.index = {1, 0, 2, {0, 0, 0}, 1, 0}, .page_size = 1024});
}

TEST(Trees, CoverUsersWhomNothingTellsApart) {
  PlainNetwork network = testing::random_network(1, 2000);
  network.arcs.clear();
  for (size_t user = 1; user < 2000; ++user) network.arcs[{0, user}] = {1, 1};
  for (PlainNetwork::User& user : network.users) user.visits = {{0, 0.5}};
  expect_sound_trees(network, {.page_size = 1024});
  for (size_t user = 1; user < 2000; ++user) network.users[user].visits.clear();
  network.arcs = {{{0, 1}, {1, 1}}};
  expect_sound_trees(network, {.page_size = 1024});
}

TEST(Trees, HaveNarrowLeavesWhereLittleIsKnownOfUsers) {
  PlainNetwork network = testing::random_network(1, 2000);
  network.arcs.clear();
  for (size_t user = 0; user < 2000; user += 2) network.arcs[{user, user + 1}] = {1, 1};
  for (size_t user = 0; user < 2000; ++user) {
    network.users[user] = {.visits = {{user % network.roads.size(), 0.5}}};
  }
  const auto format_with = [&](IndexOptions options) {
    const testing::Scratch scratch;
    network.load(scratch / "db", {.index = options});
    const Database database(scratch / "db");
    EXPECT_NO_THROW(verify_changed(database, [](Manifest&) {}));
    return DatabaseAccess::state(database).manifest.index.trees[0].format;
  };
  TreeFormat expected{
      .trusses = true, .topic_slots = 2, .social_pivots = 4, .box = BoxKind::Centre};
  EXPECT_EQ(format_with({}), expected);
  network.users[0].keywords = {"a"};
  expected.keywords = true;
  expected.road_pivots = 5;
  EXPECT_EQ(format_with({.road_pivots = 5}), expected);
}

TEST(Trees, VerifyingFindsBoundsThatDoNotHold) {
  const testing::Scratch scratch;
  testing::random_network(1, 500).load(scratch / "db", {.page_size = 1024});
  const Database database(scratch / "db");
  const auto expect_found = [&](const char* text, const std::function<void(Manifest&)>& change) {
    EXPECT_THAT([&] { verify_changed(database, change); }, Fails(ErrorKind::Corrupt, text));
  };
  expect_found("do not cover",
               [](Manifest& manifest) { std::ranges::reverse(manifest.index.social_pivots); });
  expect_found("shorter", [](Manifest& manifest) { manifest.index.cell_length *= 1.01; });
  expect_found("level", [](Manifest& manifest) { ++manifest.index.trees[0].height; });
  expect_found("layout",
               [](Manifest& manifest) { manifest.index.trees[0].format.keywords = false; });
  expect_found("layout", [](Manifest& manifest) { manifest.index.trees.clear(); });
}

TEST(Trees, DoNotDependOnTheThreads) {
  const testing::Scratch scratch;
  const auto pages_with = [&](unsigned threads) {
    testing::random_network(1, 3000).load(
        scratch / "db", {.index = {.baselines = true}, .page_size = 1024, .threads = threads});
    const Database database(scratch / "db");
    return DatabaseAccess::state(database).read([](Reader& reader) {
      std::string bytes;
      for (const TreeLayout& tree : reader.manifest.index.trees) {
        for (uint32_t node = 0; node < tree.nodes; ++node) {
          bytes += storage::text_of(
              reader.pages.read(storage::PageId{number(tree.first_page) + node}, tree.kind));
        }
      }
      return bytes;
    });
  };
  EXPECT_TRUE(pages_with(1) == pages_with(5));
}

TEST(IndexOptionRanges, AreCheckedBeforeTheLoad) {
  const testing::Scratch scratch;
  for (const IndexOptions& index :
       std::vector<IndexOptions>{{.road_pivots = 0},
                                 {.road_pivots = 33},
                                 {.social_pivots = 33},
                                 {.index_pivots = 1},
                                 {.index_pivots = 33},
                                 {.weights = {1, -1, 1}},
                                 {.weights = {std::numeric_limits<double>::quiet_NaN(), 1, 1}},
                                 {.restarts = 0}}) {
    EXPECT_THAT([&] { const Loader loader(scratch / "db", {.index = index}); },
                Fails(ErrorKind::InvalidArgument));
  }
}

SocialGraph chain_of(uint32_t users) {
  SocialGraph social;
  for (uint32_t user = 0; user < users; ++user) {
    if (user > 0) social.friends.items.push_back(UserId{user - 1});
    if (user + 1 < users) social.friends.items.push_back(UserId{user + 1});
    social.friends.close_list();
  }
  return social;
}

TEST(HopTable, CountsFromManySourcesAtOnce) {
  SocialGraph social = chain_of(400);
  social.friends.close_list();
  std::vector<uint32_t> sources(kMostHopSources);
  std::iota(sources.begin(), sources.end(), 20);
  const HopTable hops(social.friends, sources, Workers(1));
  for (size_t source = 0; source < sources.size(); ++source) {
    for (int user = 0; user < 400; ++user) {
      const int apart = std::abs(user - static_cast<int>(sources[source]));
      ASSERT_EQ(hops.at(user, source), std::min<int>(apart, kSaturatedHops));
    }
    EXPECT_EQ(hops.at(400, source), kUnreached);
  }
}

TEST(HopTable, AgreesWithAPlainSearchOnTangles) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    std::mt19937_64 random(seed);
    constexpr uint32_t kUsers = 300;
    std::vector<std::vector<UserId>> lists(kUsers);
    for (uint64_t left = 100 + 40 * seed; left > 0; --left) {
      const auto ends = draw_distinct(2, kUsers, random);
      lists[ends[0]].push_back(UserId{ends[1]});
      lists[ends[1]].push_back(UserId{ends[0]});
    }
    Lists<UserId> friends;
    for (const auto& list : lists) {
      friends.items.insert(friends.items.end(), list.begin(), list.end());
      friends.close_list();
    }
    const auto sources = draw_distinct(1 + seed % 4 * 21, kUsers, random);
    const HopTable hops(friends, sources, Workers(1));
    for (size_t source = 0; source < sources.size(); ++source) {
      std::vector<uint8_t> plain(kUsers, kUnreached);
      std::vector<uint32_t> queue{sources[source]};
      plain[sources[source]] = 0;
      for (size_t next = 0; next < queue.size(); ++next) {
        for (const UserId other : lists[queue[next]]) {
          if (plain[number(other)] != kUnreached) continue;
          plain[number(other)] = static_cast<uint8_t>(plain[queue[next]] + 1);
          queue.push_back(number(other));
        }
      }
      for (uint32_t user = 0; user < kUsers; ++user) ASSERT_EQ(hops.at(user, source), plain[user]);
    }
  }
}

TEST(PivotSearch, SwapsItsWayToTheLowestCost) {
  std::mt19937_64 random(1);
  const auto sum = [](std::span<const uint32_t> pivots) {
    return std::accumulate(pivots.begin(), pivots.end(), 0.0);
  };
  EXPECT_THAT(search_pivots(3, 30, {.swaps = 2000}, random, Workers(1), sum),
              ::testing::UnorderedElementsAre(0, 1, 2));
  EXPECT_THAT(search_pivots(3, 2, {}, random, Workers(1), sum),
              ::testing::UnorderedElementsAre(0, 1));
}

TEST(PivotSearch, PutsASocialPivotNearAnEndOfAChain) {
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    const IndexOptions options{.social_pivots = 1, .swaps = 100, .seed = seed};
    const uint32_t pivot = number(choose_social_pivots(chain_of(200), options, Workers(1)).at(0));
    EXPECT_LT(std::min(pivot, 199 - pivot), 15);
  }
}

}  // namespace
}  // namespace kith
