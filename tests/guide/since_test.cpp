// Groups over time: their keys, their order, and advice where there are too few.
#include <algorithm>
#include <iterator>
#include <numeric>
#include <random>
#include <set>
#include <utility>

#include "kith/guide.h"
#include "tests/guide/loaded.h"
#include "tests/support/errors.h"
#include "tests/support/narrowed.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

/// Takes the earlier groups that hold, and then each in turn as large as it can be.
void expect_kept_and_grown(const LoadedNetwork& now, const Query& limits,
                           const std::vector<EarlierGroup>& earlier, const Groups& groups,
                           size_t& kept) {
  std::vector<EarlierGroup> holding = earlier;
  Query query = limits;
  std::erase_if(holding, [&](const EarlierGroup& group) {
    query.user = group.members.front();
    return !now.naive.is_community(query, group.members);
  });
  for (EarlierGroup& group : holding) {
    query = limits;
    query.user = group.members.front();
    query.with = group.members;
    for (const EarlierGroup& other : holding) {
      if (&other == &group) continue;
      query.without.insert(query.without.end(), other.members.begin(), other.members.end());
    }
    const auto successor = std::ranges::find_if(groups.groups, [&](const Groups::Group& one) {
      return std::ranges::includes(one.members, group.members);
    });
    ASSERT_NE(successor, groups.groups.end());
    // It may have taken in more of a group that broke than it had of its own.
    EXPECT_TRUE(successor->key == group.key ||
                successor->members.size() > 2 * group.members.size());
    EXPECT_EQ(successor->members.size(), now.naive.largest(query));
    group.members = successor->members;
  }
  kept += holding.size();

  // The first group that broke keeps together as many as can be of those whom no other has taken.
  std::set<std::string> taken;
  for (const EarlierGroup& group : holding)
    taken.insert(group.members.begin(), group.members.end());
  const auto broken = std::ranges::find_if(earlier, [&](const EarlierGroup& group) {
    return std::ranges::count(holding, group.key, &EarlierGroup::key) == 0;
  });
  if (broken == earlier.end()) return;
  const auto survives = [&](const std::string& id) {
    return !taken.contains(id) && std::ranges::count(broken->members, id) > 0;
  };
  query = limits;
  std::ranges::remove_copy_if(now.database.users(), std::back_inserter(query.without), survives);
  size_t core = 0;
  for (const std::string& id : broken->members) {
    query.user = id;
    if (survives(id)) core = std::max<size_t>(core, now.naive.largest(query));
  }
  EXPECT_TRUE(core == 0 || std::ranges::any_of(groups.groups, [&](const Groups::Group& one) {
                return std::cmp_greater_equal(std::ranges::count_if(one.members, survives), core);
              }));
}

TEST(GroupsSince, KeepWhatHoldsAndGrowItAsAllSubsetsDo) {
  size_t kept = 0;
  std::set<GroupChange> seen;
  for (uint64_t seed = 0; seed < 40 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    Query limits{.k = 2 + static_cast<int>(random() % 2), .max_hops = 1 + random() % 2};
    if (random() % 2 == 0) limits.max_size = 3 + random() % 2;
    if (random() % 2 == 0) limits.max_distance = 450;
    PlainNetwork network = random_network(seed, 12);
    const auto earlier = find_groups(LoadedNetwork(network).database, limits).as_earlier();
    for (int change = 0; change < 10; ++change) {
      const size_t a = random() % 12;
      const size_t b = (a + 1 + random() % 11) % 12;
      if (network.arcs.erase({a, b}) + network.arcs.erase({b, a}) > 0) continue;
      network.arcs[{a, b}] = network.arcs[{b, a}] = {1, 1};
    }
    const LoadedNetwork now(network);
    const Groups groups = find_groups(now.database, limits, {.since = earlier});
    expect_kept_and_grown(now, limits, earlier, groups, kept);

    Query rest = limits;
    for (const Groups::Group& group : groups.groups) {
      seen.insert(group.change);
      rest.user = group.members.front();
      EXPECT_TRUE(now.naive.is_community(rest, group.members));
      rest.without.insert(rest.without.end(), group.members.begin(), group.members.end());
    }
    rest.user.clear();
    EXPECT_THAT(find_groups(now.database, rest).groups, IsEmpty());
    const Groups again = find_groups(now.database, limits, {.since = groups.as_earlier()});
    EXPECT_EQ(again.as_earlier(), groups.as_earlier());
    EXPECT_THAT(again.gone.value(), IsEmpty());
  }
  EXPECT_GT(kept, 40U);
  EXPECT_EQ(seen.size(), 5U);
}

/// Each of these is a clique, and nobody else has a friend.
PlainNetwork cliques(const std::vector<std::vector<size_t>>& circles) {
  PlainNetwork network = random_network(1, 20);
  network.arcs.clear();
  for (const std::vector<size_t>& circle : circles) {
    for (const size_t a : circle) {
      for (const size_t b : circle) {
        if (a != b) network.arcs[{a, b}] = {1, 1};
      }
    }
  }
  return network;
}

TEST(GroupsSince, AKeyPassesToOneSuccessorThatSharesHalf) {
  const LoadedNetwork now(cliques({{0, 1, 2, 3, 4}, {5, 6, 7, 8}, {10, 11, 12}}));
  const std::vector<EarlierGroup> earlier{{"split", {"u0", "u1", "u2", "u5", "u6", "u9"}},
                                          {"merged", {"u3", "u4", "gone"}},
                                          {"too few", {"u10", "u13", "u14"}}};
  const Groups groups = find_groups(now.database, {}, {.since = earlier});
  ASSERT_EQ(groups.groups.size(), 3U);
  EXPECT_EQ(groups.groups[0].key, "split");
  EXPECT_EQ(groups.groups[0].change, GroupChange::Changed);
  EXPECT_THAT(groups.groups[0].joined, ElementsAre("u3", "u4"));
  EXPECT_THAT(groups.groups[0].left, ElementsAre("u5", "u6", "u9"));
  EXPECT_EQ(groups.groups[1].change, GroupChange::New);
  EXPECT_EQ(groups.groups[2].joined, groups.groups[2].members);
  ASSERT_EQ(groups.gone.value().size(), 2U);
  EXPECT_EQ(groups.gone->front().key, "merged");

  // A new group does not get a key that has passed on to others.
  const std::string own = find_groups(now.database, {}).groups[0].key;
  const Groups taken = find_groups(now.database, {}, {.since = {{{own, {"u10", "u11", "u12"}}}}});
  EXPECT_NE(taken.groups[0].key, own);
  EXPECT_EQ(taken.groups[2].key, own);
}

TEST(GroupsSince, TheSurvivorsOfABrokenGroupStayTogether) {
  // A search afresh would take the five, and leave two of the three survivors on their own.
  const LoadedNetwork now(cliques({{0, 1, 2}, {2, 4, 5, 6, 7}}));
  const Groups groups =
      find_groups(now.database, {.max_hops = 1}, {.since = {{{"old", {"u0", "u1", "u2", "u3"}}}}});
  ASSERT_EQ(groups.groups.size(), 2U);
  EXPECT_THAT(groups.groups[0].members, ElementsAre("u4", "u5", "u6", "u7"));
  EXPECT_EQ(groups.groups[1].key, "old");
  EXPECT_EQ(groups.groups[1].change, GroupChange::Shrank);
}

TEST(GroupsSince, ANewcomerFillsTheGapAmongSurvivorsWhoAreTooFewAlone) {
  const LoadedNetwork now(cliques({{0, 1, 2, 3, 4, 5}}));
  for (size_t a = 0; a < 6; ++a) {
    for (size_t b = 0; b < a; ++b) {
      const EarlierGroup old{"old", {PlainNetwork::id(a), PlainNetwork::id(b), "gone"}};
      const Groups groups = find_groups(now.database, {.max_size = 3}, {.since = {{old}}});
      const auto heir = std::ranges::find(groups.groups, "old", &Groups::Group::key);
      ASSERT_NE(heir, groups.groups.end());
      EXPECT_THAT(heir->left, ElementsAre("gone"));
    }
  }
}

TEST(GroupsSince, AStoppedSearchCallsNoGroupGone) {
  const LoadedNetwork now(cliques({{0, 1, 2}}));
  std::stop_source stop;
  stop.request_stop();
  const auto earlier = find_groups(now.database, {}).as_earlier();
  const Groups groups = find_groups(now.database, {}, {.stop = stop.get_token(), .since = earlier});
  EXPECT_THAT(groups.gone.value(), IsEmpty());
  EXPECT_EQ(groups.warnings.size(), 1U);
  EXPECT_THAT([&] { find_groups(now.database, {}, {.since = {{earlier[0], earlier[0]}}}); },
              Fails(ErrorKind::InvalidArgument, "twice"));
}

TEST(GroupsSince, ASuccessorStaysEvenIfItsTiesAreNotProven) {
  const LoadedNetwork loaded(random_network(5, 200));
  Query limits{.k = 2, .max_hops = 4, .max_size = 24};
  GroupOptions options{.min_size = 24, .max_groups = 1, .details = 0};
  const Groups::Group before = find_groups(loaded.database, limits, options).groups.at(0);
  options.since = {{{before.key, before.members}}};
  limits.without.assign(before.members.begin() + 13, before.members.end());
  const auto kept_by = [&](uint64_t steps) {
    limits.max_steps = steps;
    const Groups::Group group = find_groups(loaded.database, limits, options).groups.at(0);
    return std::pair(group.members.size() - group.joined.size(), group.tightest.value());
  };
  const auto [kept, is_tightest] = kept_by(10'000);
  ASSERT_TRUE(is_tightest);
  uint64_t steps = 10'000;
  while (kept_by(steps).second) steps = steps * 9 / 10;
  EXPECT_EQ(kept_by(steps).first, kept);
}

TEST(GroupOrders, TakeTheFirstOfAllGroups) {
  const LoadedNetwork loaded(random_timed_network(2, 200));
  const Query limits{
      .max_size = 5, .near = loaded.network.nodes[7], .within = 400, .min_visits = 1};
  std::vector<uint64_t> visits;
  std::vector<double> distances;
  for (const Groups::Group& group : find_groups(loaded.database, limits).groups) {
    visits.push_back(std::reduce(group.visits.begin(), group.visits.end()));
    distances.push_back(std::ranges::max(group.distances));
  }
  ASSERT_GT(visits.size(), 5U);
  std::ranges::sort(visits, std::greater());
  std::ranges::sort(distances);
  const Groups busy =
      find_groups(loaded.database, limits, {.max_groups = 3, .order = GroupOrder::Visits});
  const Groups near =
      find_groups(loaded.database, limits, {.max_groups = 3, .order = GroupOrder::Distance});
  ASSERT_EQ(busy.groups.size(), 3U);
  for (size_t i = 0; i < 3; ++i) {
    const std::vector<uint64_t>& own = busy.groups[i].visits;
    EXPECT_EQ(std::reduce(own.begin(), own.end()), visits[i]);
    EXPECT_EQ(std::ranges::max(near.groups.at(i).distances), distances[i]);
    EXPECT_EQ(busy.groups[i].details.value().hops.size(), own.size());
  }
  EXPECT_THAT([&] { find_groups(loaded.database, {}, {.order = GroupOrder::Visits}); },
              Fails(ErrorKind::InvalidArgument, "`near`"));
}

TEST(GroupAdvice, GivesAsManyGroupsAsWantedAndIsNoLooserThanItMustBe) {
  const LoadedNetwork loaded(random_network(3, 200));
  const Query limits{.max_distance = 20, .max_size = 5};
  for (const uint64_t wanted : {1, 10}) {
    const GroupOptions options{.max_groups = wanted};
    ASSERT_LT(find_groups(loaded.database, limits, options).groups.size(), wanted);
    const Loosenings changes = smallest_changes_for_groups(loaded.database, limits, options);
    const auto change = std::ranges::find(changes.single, "max_distance", &Loosening::parameter);
    ASSERT_NE(change, changes.single.end());
    EXPECT_EQ(change->groups, wanted);
    Query query = change->query;
    EXPECT_EQ(find_groups(loaded.database, query, options).groups.size(), wanted);
    *query.max_distance -= *query.max_distance > 100 ? 1 : 0.1;
    EXPECT_LT(find_groups(loaded.database, query, options).groups.size(), wanted);
  }
  EXPECT_THAT(smallest_changes_for_groups(loaded.database, {}).single, IsEmpty());
}

}  // namespace
}  // namespace kith::testing
