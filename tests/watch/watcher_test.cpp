#include <random>
#include <thread>

#include "engine/src/watch/follower.h"
#include "kith/loader.h"
#include "kith/writer.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"
#include "tests/watch/listener.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

/// Ann, bo, cy and di are all friends, and live 10 apart. So are ed, flo and gus.
class Watching : public ::testing::Test {
 public:
  Watching() { load({"news"}); }

  /// Nine in ten pairs of the `crowd` are friends too.
  void load(const std::vector<std::string>& topics, int crowd = 0) const {
    Loader loader(directory_, {.symmetric = true, .overwrite = true, .threads = 1});
    loader.set_topics(topics);
    const double sway = 0.9;
    for (const auto& circle : {Listener::Ids{"ann", "bo", "cy", "di"}, {"ed", "flo", "gus"}}) {
      for (double x = 1000; const std::string& user : circle) {
        for (const std::string& other : circle) loader.add_arc(user, other, {&sway, 1});
        loader.add_checkin(user, {.point = {x += 10, 1000}});
      }
    }
    std::mt19937_64 random(1);
    for (int a = 0; a < crowd; ++a) {
      for (int b = 0; b < a; ++b) {
        if (random() % 10 != 0) loader.add_arc(std::to_string(a), std::to_string(b), {&sway, 1});
      }
    }
    loader.finish();
  }

  void commit(const Transaction& transaction) const {
    Writer(directory_, {.auto_compact = false}).commit(transaction);
  }

  /// The events before the next progress, which is kept in `progress_`.
  std::vector<WatchEvent> drain(Watcher& watcher) {
    std::vector<WatchEvent> events;
    while (!std::holds_alternative<ProgressEvent>(
        events.emplace_back(watcher.next(kPatience).value()))) {
    }
    progress_ = std::get<ProgressEvent>(events.back());
    events.pop_back();
    return events;
  }
  MembersEvent only_event(Watcher& watcher) {
    const std::vector<WatchEvent> events = drain(watcher);
    EXPECT_EQ(events.size(), 1U);
    return std::get<MembersEvent>(events.at(0));
  }

  Scratch scratch_;
  std::filesystem::path directory_ = scratch_ / "db";
  ProgressEvent progress_;
};

TEST_F(Watching, SearchesOnlyWhereAChangeCanMatter) {
  // With no limit on time, a slow machine sends nothing to a lane, where it would be searched.
  Watcher watcher = watch::WatcherAccess::open(directory_, {}, {.quick = {.steps = 500}});
  watcher.add("full", {.user = "ann", .max_distance = 100, .max_size = 3, .prefer = {"bo", "cy"}});
  watcher.add("open", {.user = "ed", .max_distance = 100});
  EXPECT_EQ(drain(watcher).size(), 2U);
  const uint64_t searches = progress_.searches;
  const std::vector<Transaction> harmless{
      {SetArc{"new", "ann"}, SetArc{"new", "bo"}, AddCheckin{"new", Point{1010, 1000}}},
      {AddCheckin{"bo", Point{1015, 1000}}},
      {SetArc{"far", "ed"}, SetArc{"far", "flo"}, AddCheckin{"far", Point{9000, 1000}}},
      {AddKeyword{"flo", "jazz"}, SetAttribute{"gus", "name", "Gus"},
       SetArc{"ed", "flo", {{"news", 0.1}}}},
      {RemoveFriendship{"far", "flo"}},
      {RemoveUser{"di"}, RemoveUser{"far"}}};
  for (const Transaction& transaction : harmless) {
    commit(transaction);
    EXPECT_THAT(drain(watcher), IsEmpty());
    EXPECT_EQ(progress_.searches, searches) << progress_.sequence;
  }
  commit({AddCheckin{"cy", Point{9000, 1000}}});
  const MembersEvent event = only_event(watcher);
  EXPECT_EQ(event.sequence, 7U);
  EXPECT_THAT(event.members, ElementsAre("ann", "bo", "new"));
  EXPECT_THAT(event.left, ElementsAre("cy"));
}

TEST_F(Watching, AQueryOutlivesItsUser) {
  Watcher watcher(directory_);
  watcher.add("later", {.user = "hal", .max_distance = 100});
  EXPECT_THAT(only_event(watcher).warnings, ElementsAre(HasSubstr("no user \"hal\"")));
  const Transaction arrival{SetArc{"hal", "ed"}, SetArc{"hal", "flo"},
                            AddCheckin{"hal", Point{1010, 1000}}};
  commit(arrival);
  EXPECT_EQ(only_event(watcher).members.size(), 4U);
  commit({RemoveUser{"hal"}});
  EXPECT_EQ(only_event(watcher).left.size(), 4U);
  for (int twice = 0; twice < 2; ++twice) {
    commit({RemoveUser{"hal"}, AddKeyword{"hal", ""}});
    EXPECT_THAT(drain(watcher), IsEmpty());
  }
  commit(arrival);
  EXPECT_EQ(only_event(watcher).joined.size(), 4U);
}

TEST_F(Watching, ANewUsersFriendshipEndsJustBeforeTheLogBecomesALayer) {
  Writer writer(directory_, {.auto_compact = false, .log_bytes = 1024});
  writer.commit({SetArc{"hal", "ed"}});
  Watcher watcher(directory_);
  watcher.add("pair", {.user = "hal", .k = 2, .max_size = 2});
  EXPECT_THAT(only_event(watcher).members, ElementsAre("hal", "ed"));
  writer.commit({RemoveFriendship{"hal", "ed"}});
  for (int i = 0; i < 3; ++i) writer.commit({SetAttribute{"ann", "bio", std::string(900, 'a')}});
  EXPECT_THAT(only_event(watcher).members, IsEmpty());
}

TEST_F(Watching, AVenuesCategoryMovesThoseWhoGoThere) {
  commit({AddCheckin{.user = "di", .point = Point{9000, 1000}, .venue = {"far", "", "Airport"}}});
  Watcher watcher(directory_);
  watcher.add("crew", {.user = "ann", .max_distance = 100, .exclude_categories = {"Airport"}});
  EXPECT_EQ(only_event(watcher).members.size(), 4U);
  commit({SetVenue{.venue = "far", .category = "Bar"}});
  EXPECT_THAT(only_event(watcher).left, ElementsAre("di"));
  commit({SetVenue{"far", Point{1000, 1000}}});
  EXPECT_THAT(only_event(watcher).joined, ElementsAre("di"));
}

TEST_F(Watching, AQueryThatALoadBreaksSaysSoOnceAndComesBack) {
  Watcher watcher(directory_);
  watcher.add("news", {.user = "ann", .topics = {"news"}, .min_influence = 0.5, .max_size = 4});
  only_event(watcher);
  load({"sport"});
  EXPECT_EQ(std::get<ErrorEvent>(drain(watcher).at(0)).error.kind(), ErrorKind::UnknownTopic);
  commit({AddKeyword{"ann", "jazz"}});
  EXPECT_THAT(drain(watcher), IsEmpty());
  std::filesystem::remove_all(directory_);
  EXPECT_FALSE(watcher.next(0));
  load({"news"});
  const MembersEvent back = only_event(watcher);
  EXPECT_EQ(back.members.size(), 4U);
  EXPECT_THAT(back.joined, IsEmpty());
}

TEST_F(Watching, AQueryFollowsTheVenueThatItIsNear) {
  commit({SetVenue{"bar", Point{1020, 1000}}, AddCheckin{.user = "x", .venue = {"bar"}},
          AddCheckin{.user = "y", .venue = {"bar"}}, AddCheckin{.user = "z", .venue = {"bar"}}});
  Watcher watcher(directory_);
  const Query crew{.user = "bo", .within = 15};
  watcher.add("crew", crew, {}, {.near_venue = "bar"});
  EXPECT_THAT([&] { watcher.add("lost", crew, {}, {.near_venue = "pub"}); },
              Fails(ErrorKind::InvalidArgument, "public venue"));
  EXPECT_THAT(only_event(watcher).members, ElementsAre("bo", "ann", "cy"));
  commit({SetVenue{"bar", Point{1030, 1000}}});
  EXPECT_THAT(only_event(watcher).members, ElementsAre("bo", "cy", "di"));
  // With two visitors it is private, and where it moves to must not show.
  commit({RemoveUser{"z"}});
  EXPECT_THAT(std::get<ErrorEvent>(drain(watcher).at(0)).error.what(), HasSubstr("public venue"));
  commit({SetVenue{"bar", Point{1020, 1000}}});
  EXPECT_THAT(drain(watcher), IsEmpty());
  commit({AddCheckin{.user = "z", .venue = {"bar"}}});
  EXPECT_THAT(only_event(watcher).joined, ElementsAre("ann"));
}

TEST_F(Watching, AQueryThatResumesAfterAnErrorHasAnEventThoughItsMembersStand) {
  Watcher watcher(directory_);
  const Listener::Ids told{"ed", "flo", "gus"};
  for (const uint64_t cap : {3, 4}) {
    watcher.add(std::to_string(cap), {.user = "ed", .max_size = cap}, told, {.has_failed = true});
    const MembersEvent event = only_event(watcher);
    EXPECT_EQ(event.members, told);
    EXPECT_THAT(event.joined, IsEmpty());
  }
}

TEST_F(Watching, TheHighestKIsToldOnlyWithOtherMembers) {
  commit({RemoveFriendship{"bo", "cy"}});
  Watcher watcher(directory_);
  watcher.add("crew", {.user = "ann", .k = kHighestK});
  EXPECT_EQ(only_event(watcher).k, 3);
  commit({SetArc{"bo", "cy"}});
  EXPECT_THAT(drain(watcher), IsEmpty());
  // This would make a larger community at the k that was told, but none at the highest.
  commit({SetArc{"ed", "ann"}, SetArc{"ed", "bo"}});
  EXPECT_THAT(drain(watcher), IsEmpty());
  commit({RemoveFriendship{"cy", "di"}});
  const MembersEvent fallen = only_event(watcher);
  EXPECT_EQ(fallen.k, 3);
  EXPECT_THAT(fallen.joined, ElementsAre("ed"));
  commit({SetArc{"cy", "di"}});
  const MembersEvent risen = only_event(watcher);
  EXPECT_EQ(risen.k, 4);
  EXPECT_THAT(risen.left, ElementsAre("ed"));
}

TEST_F(Watching, RefusesBadQueriesAndEndsAtAStop) {
  Watcher watcher(directory_);
  watcher.add("a", {.user = "ann"});
  EXPECT_THAT([&] { watcher.add("a", {.user = "bo"}); }, Fails(ErrorKind::AlreadyExists));
  EXPECT_THAT([&] { watcher.add("b", {.user = "nobody", .topics = {"nws"}}); },
              Fails(ErrorKind::UnknownTopic, "news"));
  EXPECT_THAT([&] { watcher.add("b", {.user = "ann", .alternatives = 1}); },
              Fails(ErrorKind::InvalidArgument));
  EXPECT_THAT([&] { watcher.add_groups("b", {.user = "ann"}); }, Fails(ErrorKind::InvalidArgument));
  EXPECT_TRUE(watcher.remove("a"));
  EXPECT_FALSE(watcher.remove("a"));
  EXPECT_THAT(drain(watcher), IsEmpty());
  std::stop_source stop;
  const std::jthread stopper([&] { stop.request_stop(); });
  EXPECT_FALSE(watcher.next(std::nullopt, stop.get_token()));
}

TEST_F(Watching, AHardQueryHoldsUpNoOthersEvents) {
  // The largest clique among so many would take hours to prove.
  load({"news"}, 450);
  Watcher watcher(directory_);
  watcher.add("hard", {.user = "0", .k = 2, .max_hops = 1, .max_steps = UINT64_MAX});
  watcher.add("easy", {.user = "ed", .k = 2});
  for (const char* leaver : {"flo", "gus", "ed"}) {
    EXPECT_EQ(std::get<MembersEvent>(watcher.next(kPatience).value()).id, "easy");
    if (leaver != std::string("ed")) commit({RemoveUser{leaver}});
  }
  EXPECT_FALSE(watcher.next(0)) << "not all is told yet";
  watcher.remove("hard");
  EXPECT_THAT(drain(watcher), IsEmpty());
  EXPECT_EQ(progress_.sequence, 2U);
}

TEST_F(Watching, HardQueriesHoldUpNeitherOtherHardOnesNorGroups) {
  load({"news"}, 450);
  commit({AddKeyword{"ed", "jazz"}, AddKeyword{"flo", "jazz"}, AddKeyword{"gus", "jazz"}});
  Watcher watcher =
      watch::WatcherAccess::open(directory_, {}, {{.steps = 1}, {.steps = 3, .seconds = 0.05}});
  watcher.add("endless", {.user = "0", .k = 2, .max_hops = 1, .max_steps = UINT64_MAX});
  watcher.add_groups("endless groups", {.k = 2, .max_hops = 1, .max_steps = UINT64_MAX});
  EXPECT_FALSE(watcher.next(0.2));
  watcher.add("hard", {.user = "1", .k = 2, .max_hops = 1, .max_steps = 50});
  EXPECT_EQ(std::get<MembersEvent>(watcher.next(kPatience).value()).id, "hard");
  watcher.add_groups("band", {.keywords = {"jazz"}});
  EXPECT_EQ(std::get<GroupsEvent>(watcher.next(kPatience).value()).id, "band");
}

TEST_F(Watching, AfterACompactionThoseThatWaitedForALaneGoFirst) {
  load({"news"}, 450);
  Watcher watcher = watch::WatcherAccess::open(directory_, {}, {{.steps = 1}, {}, {1, 1}});
  watcher.add("endless", {.user = "0", .k = 2, .max_hops = 1, .max_steps = UINT64_MAX});
  watcher.add("waiting", {.user = "1", .k = 2, .max_hops = 1, .max_steps = 50});
  EXPECT_FALSE(watcher.next(0.05));
  commit({AddKeyword{"ann", "jazz"}});
  Writer(directory_).compact({.threads = 1});
  EXPECT_EQ(std::get<MembersEvent>(watcher.next(kPatience).value()).id, "waiting");
}

}  // namespace
}  // namespace kith::testing
