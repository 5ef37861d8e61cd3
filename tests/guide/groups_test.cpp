// Groups, step by step against a search over all subsets.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/src/database/database_state.h"
#include "engine/src/guide/groups/groups.h"
#include "engine/src/guide/groups/together.h"
#include "kith/guide_formats.h"
#include "query/src/details.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "tests/guide/loaded.h"
#include "tests/query/shrunk_thresholds.h"
#include "tests/support/errors.h"
#include "tests/support/narrowed.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

Query random_limits(const PlainNetwork& network, std::mt19937_64& random) {
  Query limits = random_query(network, random);
  if (random() % 4 == 0) limits.without = {limits.user};
  limits.user.clear();
  return limits;
}

/// The size of a largest community around anyone, given `largest` around one user.
template <class Largest>
size_t largest_anywhere(const PlainNetwork& network, Query limits, Largest largest) {
  size_t most = 0;
  for (size_t user = 0; user < network.users.size(); ++user) {
    limits.user = PlainNetwork::id(user);
    if (std::ranges::count(limits.without, limits.user) > 0) continue;
    most = std::max(most, largest(limits));
    limits.without.push_back(limits.user);
  }
  return most;
}

/// Checks each group against the users who were left before it, and then that no group is missing.
template <class Largest>
void check_steps(const LoadedNetwork& loaded, Query limits, const GroupOptions& options,
                 const Groups& groups, Largest largest) {
  for (const Groups::Group& group : groups.groups) {
    limits.user = group.members.at(0);
    EXPECT_TRUE(loaded.naive.is_community(limits, group.members));
    EXPECT_TRUE(std::ranges::is_sorted(group.members));
    EXPECT_GE(group.members.size(), options.min_size);
    EXPECT_GE(group.upper_bound, largest_anywhere(loaded.network, limits, largest));
    EXPECT_EQ(group.proven, group.upper_bound == group.members.size());
    EXPECT_TRUE(group.proven || limits.max_steps || options.stop.stop_requested());
    EXPECT_EQ(group.stopped_by, group.proven ? "" : limits.max_steps ? "max_steps" : "cancelled");
    limits.without.insert(limits.without.end(), group.members.begin(), group.members.end());
  }
  if (groups.stopped_by.empty()) {
    EXPECT_LT(largest_anywhere(loaded.network, limits, largest), options.min_size);
  }
}

/// Asks near a random point, and bars from `limits` those who are too far from it.
Groups groups_near(const LoadedNetwork& loaded, Query& limits, const GroupOptions& options,
                   std::mt19937_64& random) {
  const PlainNetwork::Visit place{random() % loaded.network.roads.size(), 0.37};
  Query near = limits;
  near.near = loaded.network.point_of(place);
  near.within = 200.3 + static_cast<double>(random() % 500);
  Groups groups = find_groups(loaded.database, near, options);
  for (size_t user = 0; user < loaded.network.users.size(); ++user) {
    if (loaded.naive.distance(user, place) > *near.within)
      limits.without.push_back(PlainNetwork::id(user));
  }
  for (const Groups::Group& group : groups.groups) {
    for (size_t i = 0; i < group.members.size(); ++i) {
      EXPECT_NEAR(group.distances.at(i),
                  loaded.naive.distance(PlainNetwork::index(group.members[i]), place), 0.01);
    }
  }
  return groups;
}

template <class Largest>
size_t check_random_groups(const LoadedNetwork& loaded, std::mt19937_64& random, Largest largest) {
  Query limits = random_limits(loaded.network, random);
  if (random() % 3 == 0) limits = {.k = std::min(limits.k, 3), .max_hops = 1};
  if (random() % 8 == 0) limits = {.keywords = limits.keywords, .k = limits.k, .max_hops = {}};
  SCOPED_TRACE(to_json(limits));
  const GroupOptions options{.min_size = 2 + random() % 3};
  const Groups groups = random() % 2 == 0 ? groups_near(loaded, limits, options, random)
                                          : find_groups(loaded.database, limits, options);
  EXPECT_EQ(groups.stopped_by, "");
  check_steps(loaded, limits, options, groups, largest);
  return groups.groups.size();
}

auto largest_by_query(const Database& database) {
  return [&database](Query query) {
    query.max_steps.reset();
    return database.query(query).members.size();
  };
}

TEST(FindGroups, EachIsALargestOfAllSubsetsThatAreLeft) {
  int with_several = 0;
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const LoadedNetwork loaded(random_network(seed, 10));
    const auto largest = [&](const Query& query) { return loaded.naive.largest(query); };
    std::mt19937_64 random(seed);
    for (int round = 0; round < 12; ++round) {
      with_several += check_random_groups(loaded, random, largest) > 1 ? 1 : 0;
    }
  }
  EXPECT_GT(with_several, 20);
}

TEST(FindGroups, AgreeWithAQueryForEachUserOfALargerNetwork) {
  const LoadedNetwork loaded(random_network(7, 160));
  std::mt19937_64 random(7);
  size_t groups = 0;
  for (int round = 0; round < 14; ++round) {
    groups += check_random_groups(loaded, random, largest_by_query(loaded.database));
  }
  EXPECT_GT(groups, 50);
}

TEST(FindGroups, AllSeedsTogetherGiveWhatTheBestOfThemGives) {
  int searched = 0;
  Paths taken;
  std::mt19937_64 random(1);
  for (uint64_t seed = 0; seed < 44; ++seed) {
    const LoadedNetwork loaded(random_network(seed, seed < 40 ? 11 : 70));
    const auto largest = [&](const Query& query) {
      return seed < 40 ? loaded.naive.largest(query) : loaded.database.query(query).members.size();
    };
    for (int round = 0; round < 8; ++round) {
      Query limits{.k = 2 + round % 2, .max_hops = 1 + round / 2};
      if (seed % 3 == 0) limits.cover = {"a", "c"};
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ": " << to_json(limits));
      const size_t expected = largest_anywhere(loaded.network, limits, largest);
      const Groups first = find_groups(loaded.database, limits, {.min_size = 2, .max_groups = 1});
      EXPECT_EQ(first.groups.empty() ? 0 : first.groups[0].upper_bound, expected);
      EXPECT_EQ(first.groups.empty() ? 0 : first.groups[0].members.size(), expected);
      if (expected < 3) continue;
      DatabaseAccess::state(loaded.database).read([&](Reader& reader) {
        std::vector<std::string> warnings;
        const Criteria criteria = resolve_limits(reader, limits, warnings);
        Thresholds thresholds = seed < 40 ? shrunk_thresholds(random) : Thresholds();
        thresholds.most_bytes_on_stack = Thresholds().most_bytes_on_stack;
        thresholds.taken = &taken;
        Budget budget;
        // A search reads only the size of the community to beat.
        const auto joint = guide::JointSearch(criteria, thresholds)
                               .run(reader, std::vector<bool>(loaded.network.users.size(), true),
                                    std::vector<UserId>(seed % 2 == 0 ? expected - 1 : 1), budget);
        ASSERT_TRUE(joint && !joint->stopped_by);
        const std::vector<std::string> ids = read_ids(reader.catalog, joint->members);
        Query around = limits;
        around.user = ids.at(0);
        EXPECT_EQ(ids.size(), expected);
        EXPECT_TRUE(loaded.naive.is_community(around, ids));
        ++searched;
      });
    }
  }
  EXPECT_GT(searched, 200);
  for (const Path path : {Path::Ball, Path::DropByReach, Path::DropHeuristic, Path::SparseSearch,
                          Path::CliqueSearch}) {
    EXPECT_TRUE(taken[static_cast<size_t>(path)]) << static_cast<int>(path);
  }
}

TEST(FindGroups, AreTrueAndBoundedUnderASmallBudget) {
  const LoadedNetwork loaded(random_network(8, 70));
  int unproven = 0;
  for (const uint64_t steps : {1, 2, 5, 20}) {
    const Query limits{.k = 2, .max_hops = 3, .max_distance = 600, .max_steps = steps};
    const Groups groups = find_groups(loaded.database, limits);
    check_steps(loaded, limits, {}, groups, largest_by_query(loaded.database));
    unproven += static_cast<int>(std::ranges::count(groups.groups, false, &Groups::Group::proven));
  }
  EXPECT_GT(unproven, 0);
}

std::string formatted(const LoadedNetwork& loaded, const Groups& groups, Format format) {
  return format_styled_groups(loaded.database, {}, {}, groups, {.format = format});
}

TEST(FindGroups, AnUnprovenGroupSaysWhyInEveryFormat) {
  const LoadedNetwork loaded(random_network(8, 70));
  Groups groups = find_groups(loaded.database, {}, {.max_groups = 1});
  groups.groups.at(0).proven = false;
  groups.groups.at(0).stopped_by = "timeout";
  for (const Format format :
       {Format::Text, Format::Json, Format::GeoJson, Format::Csv, Format::GraphMl}) {
    EXPECT_THAT(formatted(loaded, groups, format), HasSubstr("timeout"));
  }
  EXPECT_THAT(formatted(loaded, groups, Format::Html), HasSubstr("the search ran out of time"));
}

TEST(FindGroups, AfterAStopOnlyWhatIsCheapIsAddedAndTheRestCanFollow) {
  const LoadedNetwork loaded(random_timed_network(7, 40));
  const Query limits{.near = Point{250, 250}, .within = 5000};
  const Groups whole = find_groups(loaded.database, limits, {.max_groups = 1, .meet = 2});
  EXPECT_EQ(whole.groups.at(0).meet.value().size(), 2U);
  EXPECT_THAT(whole.warnings, IsEmpty());

  const std::stop_source stop;
  stop.request_stop();
  Groups cut{{{.members = whole.groups[0].members}}};
  describe_groups(loaded.database, limits, {.stop = stop.get_token(), .meet = 2}, cut);
  Groups::Group& group = cut.groups[0];
  EXPECT_EQ(group.first_contact, whole.groups[0].first_contact);
  EXPECT_EQ(group.distances, whole.groups[0].distances);
  EXPECT_EQ(group.details.value().ties.size(), whole.groups[0].details.value().ties.size());
  EXPECT_THAT(group.details.value().distance, IsEmpty());
  EXPECT_THAT(group.meet.value(), IsEmpty());
  EXPECT_THAT(cut.warnings, ElementsAre(HasSubstr("places to meet was stopped"),
                                        HasSubstr("details was stopped")));
  EXPECT_THAT(formatted(loaded, cut, Format::Csv), HasSubstr("details were cut short"));

  group.details.reset();
  describe_groups(loaded.database, limits, {}, cut);
  EXPECT_EQ(group.details.value().distance, whole.groups[0].details.value().distance);
}

TEST(FindGroups, OnlyTheFirstGetDetailsAndAFormatWorksOutNoOthers) {
  const LoadedNetwork loaded(random_network(8, 70));
  const Query limits{.max_hops = 1};
  const Groups all = find_groups(loaded.database, limits);
  const Groups first = find_groups(loaded.database, limits, {.details = 1});
  EXPECT_TRUE(first.groups.at(0).details);
  EXPECT_FALSE(first.groups.at(1).details);
  for (const Format format : {Format::GeoJson, Format::Html, Format::Csv, Format::GraphMl}) {
    EXPECT_THAT(formatted(loaded, all, format), Not(HasSubstr("there are no details")));
    EXPECT_THAT(formatted(loaded, first, format), HasSubstr("there are no details"));
    EXPECT_EQ(groups_with_details({.format = format}), format == Format::Html ? 100 : UINT64_MAX);
  }
  for (const Format format : {Format::Text, Format::Json}) {
    EXPECT_EQ(formatted(loaded, first, format), formatted(loaded, all, format));
    EXPECT_EQ(groups_with_details({.format = format}), 0);
  }
  EXPECT_EQ(groups_with_details({.matrices = true}), UINT64_MAX);
}

TEST(Details, KeepHopsAndInfluenceWhereOnlyTheDistancesAreOutOfReach) {
  PlainNetwork network = random_network(1, 3);
  network.arcs[{0, 1}] = network.arcs[{0, 2}] = network.arcs[{1, 2}] = {1, 1};
  for (int place = 1; place < 1000; ++place) network.users[0].visits.push_back({0, place / 1000.0});
  const LoadedNetwork loaded(std::move(network));
  std::vector<std::string> warnings;
  const Details details = DatabaseAccess::state(loaded.database).read([&](Reader& reader) {
    const Criteria criteria = resolve_limits(reader, {}, warnings);
    const std::vector members{UserId{0}, UserId{1}, UserId{2}};
    Budget budget(2, std::nullopt, {});
    return describe(reader, criteria, read_ties(reader, criteria, members, budget), members, budget,
                    warnings);
  });
  EXPECT_THAT(details.hops.at(0), ElementsAre(0, 1, 1));
  EXPECT_THAT(details.distance, IsEmpty());
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("so distances are missing: raise `max_steps`")));
}

/// In a ring, no member's search rules out another as the first contact.
TEST(Details, ALargeRingWarnsOfItsMatricesAndChargesForItsFirstContact) {
  constexpr uint32_t kSize = Details::kMatrixLimit + 1;
  PlainNetwork network = random_network(1, 2);
  network.users.assign(kSize, {});
  network.arcs.clear();
  for (size_t user = 0; user < kSize; ++user) {
    network.arcs[{user, (user + 1) % kSize}] =
        network.arcs[{(user + 1) % kSize, user}] = {0.9, 0.9};
  }
  const LoadedNetwork loaded(std::move(network));
  const Query limits{.k = 2, .max_hops = {}};
  const Groups groups = find_groups(loaded.database, limits);
  EXPECT_THAT(groups.warnings, ElementsAre(HasSubstr("more than 1000 members")));
  EXPECT_THAT(formatted(loaded, groups, Format::Csv), HasSubstr("up to 1,000 members"));

  DatabaseAccess::state(loaded.database).read([&](Reader& reader) {
    std::vector<std::string> warnings;
    std::vector<UserId> members(kSize);
    for (uint32_t user = 0; user < kSize; ++user) members[user] = UserId{user};
    Budget budget(100, std::nullopt, {});
    const TieGraph ties =
        read_ties(reader, resolve_limits(reader, limits, warnings), members, budget);
    EXPECT_THROW(find_first_contact(ties, members, budget), Stopped);
  });
}

TEST(AnyUsers, PlacesToMeetAndDistancesEndWithTheBudgetOrAStop) {
  const LoadedNetwork loaded(random_timed_network(7, 40));
  const Database& database = loaded.database;
  const std::vector<std::string> users =
      find_groups(database, {.max_distance = 1e6}).groups.at(0).members;
  const std::stop_source stop;
  stop.request_stop();
  EXPECT_EQ(meeting_places(database, users, 2).size(), 2U);
  EXPECT_THAT([&] { meeting_places(database, users, 2, {.max_steps = 1}); },
              Fails(ErrorKind::LimitExceeded, "max_steps"));
  EXPECT_THAT([&] { meeting_places(database, users, 2, {.timeout = 1e-12}); },
              Fails(ErrorKind::LimitExceeded, "timeout"));
  EXPECT_THAT([&] { meeting_places(database, users, 2, {}, stop.get_token()); },
              Fails(ErrorKind::Cancelled, "stopped"));
  EXPECT_THAT([&] { database.distance(users[0], users[1], stop.get_token()); },
              Fails(ErrorKind::Cancelled, "stopped"));
}

TEST(FindGroups, CountingWalksDropsNoMemberOfALargerCommunity) {
  constexpr uint32_t kUsers = 11;
  ptrdiff_t dropped = 0;
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const LoadedNetwork loaded(random_network(seed, kUsers));
    const std::vector<std::string> ids = loaded.database.users();
    std::vector<uint32_t> rank_of(ids.size());
    std::iota(rank_of.begin(), rank_of.end(), 0U);
    std::mt19937_64 random(seed);
    for (int round = 0; round < 12; ++round) {
      Query query{.k = 2 + round % 3, .max_hops = 1 + round % 4};
      const auto highest = static_cast<uint32_t>(random() % 3);
      const uint64_t size = 3 + random() % 8;
      const auto may_beat = DatabaseAccess::state(loaded.database).read([&](Reader& reader) {
        std::vector<std::string> warnings;
        Budget unlimited;
        return guide::users_who_may_beat(size, highest, reader,
                                         resolve_limits(reader, query, warnings), rank_of,
                                         static_cast<uint32_t>(ids.size()), unlimited);
      });
      query.without.assign(ids.begin(), ids.begin() + highest);
      for (size_t user = highest; user < ids.size(); ++user) {
        if (may_beat[user]) continue;
        query.user = ids[user];
        EXPECT_LE(loaded.naive.largest(query), size);
        ++dropped;
      }
    }
  }
  EXPECT_GT(dropped, 50);
}

TEST(FindGroups, DoNotDependOnThreadsAndKeepWhatAStopHadFound) {
  const LoadedNetwork loaded(random_network(9, 700));
  const auto json = [&](const GroupOptions& options) {
    return format_styled_groups(loaded.database, {}, {}, find_groups(loaded.database, {}, options),
                                {.matrices = true});
  };
  EXPECT_EQ(json({.threads = 1}), json({.threads = 3}));
  EXPECT_EQ(find_groups(loaded.database, {}, {.max_groups = 3}).groups.size(), 3);

  std::stop_source stop;
  int reports = 0;
  const auto stop_soon = [&](std::string_view, double) {
    if (++reports == 5) stop.request_stop();
  };
  const GroupOptions options{
      .max_groups = 4, .threads = 1, .stop = stop.get_token(), .progress = stop_soon};
  const Groups groups = find_groups(loaded.database, {}, options);
  EXPECT_EQ(groups.stopped_by, "cancelled");
  EXPECT_EQ(groups.groups.size(), 4);
  EXPECT_THAT(groups.warnings, ElementsAre(HasSubstr("details was stopped")));
  check_steps(loaded, {}, options, groups, largest_by_query(loaded.database));
}

/// Three hubs, whose friends are tied in pairs. Only a large leader makes seeds wait by their
/// reach.
TEST(FindGroups, SeedsThatWaitBehindALargeGroupGetTheirTurn) {
  PlainNetwork network = random_network(1, 2);
  network.users.assign(1003, {});
  network.arcs.clear();
  for (const auto& [hub, size] : {std::pair<size_t, size_t>(0, 301), {301, 401}, {702, 301}}) {
    for (size_t leaf = hub + 1; leaf < hub + size; leaf += 2) {
      network.arcs[{hub, leaf}] = network.arcs[{hub, leaf + 1}] =
          network.arcs[{leaf, leaf + 1}] = {1, 1};
    }
  }
  network.arcs[{1, 302}] = network.arcs[{2, 302}] = {1, 1};
  const LoadedNetwork loaded(std::move(network));
  std::vector<size_t> sizes;
  const Groups groups = find_groups(loaded.database, {}, {});
  for (const Groups::Group& group : groups.groups) {
    EXPECT_TRUE(group.proven);
    sizes.push_back(group.members.size());
  }
  EXPECT_EQ(sizes, (std::vector<size_t>{401, 301, 301}));
}

TEST(FindGroups, TheIndexSparesFarUsersAndLosesNoNearOne) {
  const LoadedNetwork loaded(random_network(10, 1500), {.page_size = 1024});
  const std::vector<std::string> ids = loaded.database.users();
  for (size_t road = 0; road < loaded.network.roads.size(); road += 5) {
    const PlainNetwork::Visit place{road, 0.4};
    const std::vector<UserId> found =
        DatabaseAccess::state(loaded.database).read([&](Reader& reader) {
          Budget budget;
          return guide::users_perhaps_near(reader, loaded.network.point_of(place), 150, budget);
        });
    EXPECT_LT(found.size(), ids.size() * 2 / 3);
    for (uint32_t user = 0; user < ids.size(); ++user) {
      if (loaded.naive.distance(PlainNetwork::index(ids[user]), place) > 150) continue;
      EXPECT_TRUE(std::ranges::binary_search(found, UserId{user}));
    }
  }
}

TEST(FindGroups, RefuseWhatMakesNoSense) {
  const LoadedNetwork loaded(random_network(1, 8));
  const auto finding = [&](const Query& limits, const GroupOptions& options) {
    return [&loaded, limits, options] { find_groups(loaded.database, limits, options); };
  };
  constexpr ErrorKind kInvalid = ErrorKind::InvalidArgument;
  EXPECT_THAT(finding({.user = "u0"}, {}), Fails(kInvalid, "user"));
  EXPECT_THAT(finding({.k = 1}, {}), Fails(kInvalid, "k is 1"));
  EXPECT_THAT(finding({.without = {"zed"}}, {}), Fails(ErrorKind::UnknownUser, "zed"));
  EXPECT_THAT(finding({.within = 5}, {}), Fails(kInvalid, "go together"));
  EXPECT_THAT(finding({.near = Point{NAN, 0}, .within = 5}, {}), Fails(kInvalid, "finite"));
  EXPECT_THAT(finding({.near = Point{}, .within = NAN}, {}), Fails(kInvalid, "within"));
  EXPECT_THAT(finding({}, {.min_size = 1}), Fails(kInvalid, "min_size"));
}

}  // namespace
}  // namespace kith::testing
