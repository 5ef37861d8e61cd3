// What a writer promises its callers, and the readers beside it.
#include <atomic>
#include <thread>

#include "storage/src/layout/changes/delta.h"
#include "tests/changes/tables.h"
#include "tests/support/errors.h"
#include "tests/support/memory_file_system.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Writing : public ::testing::Test {
 protected:
  Writing() { tables.load("db", disk); }

  Database open(const char* directory = "db") {
    return Database(directory, {.file_system = &disk});
  }

  Tables tables{random_network(1, 40)};
  MemoryFileSystem disk;
  WriterOptions options{.log_bytes = 2048, .file_system = &disk};
};

TEST_F(Writing, ARefusedTransactionChangesNothingAndTakesNoNumber) {
  const std::string before = contents_of(open());
  Writer writer("db", options);
  const std::vector<std::tuple<Change, ErrorKind, std::string>> refusals = {
      {SetArc{"u1", "u2", {{"x", 1.5}}}, ErrorKind::BadInput, "not from 0 to 1"},
      {SetArc{"u1", "u2", {{"z", 0.5}}}, ErrorKind::UnknownTopic, "did you mean"},
      {SetArc{"u1", "u2", {{"x", 0.5}, {"X", 0.1}}}, ErrorKind::BadInput, "twice"},
      {AddCheckin{"u1"}, ErrorKind::BadInput, "needs a point"},
      {AddCheckin{.user = "u1", .venue = {"nowhere"}}, ErrorKind::BadInput, "unknown venue"},
      {AddCheckin{"u1", Point{NAN, 0}}, ErrorKind::BadInput, "not a point"},
      {AddCheckin{"u1", Point{1, 0}, 0}, ErrorKind::BadInput, "count"},
      {AddCheckin{"u1", Point{1, 0}, UINT32_MAX}, ErrorKind::LimitExceeded, "at one point"},
      {RemoveCheckins{}, ErrorKind::BadInput, "needs user"},
      {RemoveCheckins{.from = 2, .until = 1}, ErrorKind::BadInput, "swapped"},
      {AddKeyword{" ", "a"}, ErrorKind::BadInput, "empty"},
      {AddKeyword{"u1", "\xff"}, ErrorKind::BadInput, "UTF-8"},
      {AddKeyword{"u1", std::string(1022, 'a') + "\u0130"}, ErrorKind::BadInput, "folded"},
      {SetVenue{"v", Point{NAN, 0}}, ErrorKind::BadInput, "not a point"},
      {SetAttribute{"u1", "", "a"}, ErrorKind::BadInput, "column"}};
  for (const auto& [change, kind, text] : refusals) {
    const Transaction transaction{AddCheckin{"u1", Point{1, 0}}, change};
    EXPECT_THAT([&] { writer.commit(transaction); }, Fails(kind, text));
    EXPECT_THAT([&] { writer.commit(transaction); }, Fails(kind, "change 2 of 2"));
  }
  EXPECT_THAT([&] { writer.commit(Transaction(kMaxChanges + 1)); },
              Fails(ErrorKind::LimitExceeded, "split it"));
  EXPECT_EQ(contents_of(open()), before);

  const std::vector<Transaction> mixed = {{RemoveUser{"u1"}}, {RemoveUser{""}}, {}};
  const std::vector<CommitOutcome> outcomes = writer.commit_each(mixed);
  EXPECT_EQ(std::get<Commit>(outcomes[0]).sequence, 1);
  EXPECT_EQ(std::get<Error>(outcomes[1]).kind(), ErrorKind::BadInput);
  EXPECT_EQ(std::get<Commit>(outcomes[2]).sequence, 2);
}

TEST_F(Writing, AKnownVenueGivesItsPointAndCategory) {
  Writer writer("db", options);
  writer.commit({AddCheckin{.user = "ann", .point = Point{30, 0}, .venue = {"v", "Inn", "Bar"}},
                 AddCheckin{.user = "bo", .venue = {"v"}}});
  writer.compact();
  writer.commit({AddCheckin{.user = "cy", .venue = {"v"}}});
  for (const char* user : {"bo", "cy"}) {
    const VenueVisit visit = open().visits(user).at(0);
    EXPECT_EQ(visit.point, (Point{30, 0}));
    EXPECT_EQ(visit.venue, (Venue{"v", "Inn", "Bar"}));
  }
}

TEST_F(Writing, KeepsACheckinOffTheMapAndWarnsThatItDoesNotCount) {
  tables.map().load("near", {.snap_limit = 10, .file_system = &disk});
  Writer writer("near", options);
  EXPECT_THAT(writer.commit({AddCheckin{"far", Point{-500, 0}}}).warnings,
              ElementsAre(HasSubstr("counts in no distance")));
  EXPECT_THAT(writer.commit({AddCheckin{"far", Point{-5, 0}}}).warnings, ElementsAre());
  writer.compact();
  EXPECT_EQ(open("near").checkins("far").size(), 1);
  EXPECT_EQ(open("near").uncounted_visits("far").at(0).point, (Point{-500, 0}));
  writer.alter({{.snap_limit = 600}});
  EXPECT_EQ(open("near").checkins("far").size(), 2);
}

TEST_F(Writing, RepeatedCheckinsAtOnePointCostAQueryNoMorePages) {
  options.auto_compact = false;
  Writer writer("db", options);
  const auto pages_after = [&](int64_t checkins) {
    Transaction repeats;
    for (int64_t time = 0; time < checkins; ++time) {
      repeats.emplace_back(AddCheckin{"u1", Point{30, 0}, 1, 3600 * time, 3600 * time});
    }
    writer.commit(repeats);
    const Query query{.user = "u1", .k = 2, .max_distance = 400};
    return open().query(query, {.cold = true}).stats.page_accesses;
  };
  const uint64_t few = pages_after(500);
  EXPECT_LE(pages_after(20'000), few + 2);
}

TEST_F(Writing, AnAdvanceSkipsWhatWasDeliveredBeforeAndAnExpectationGuards) {
  Writer writer("db", options);
  const Transaction step{Expect{0}, Advance{"queue", 7}, AddCheckin{"once", Point{1, 0}}};
  EXPECT_FALSE(writer.commit(step).skipped);
  writer.compact();
  writer.alter({{.snap_limit = 50}});
  const Commit again = writer.commit(step);
  EXPECT_TRUE(again.skipped);
  EXPECT_EQ(again.sequence, 1);
  EXPECT_EQ(open().checkins("once").at(0).count, 1);
  const auto stale = [&] { writer.commit({Advance{"queue", 8}, Expect{0}}); };
  EXPECT_THAT(stale, Fails(ErrorKind::Conflict, "at sequence 1"));
  writer.commit({Advance{"other", 0}, Expect{1}});
  EXPECT_EQ(open().info().offsets, (std::map<std::string, uint64_t>{{"other", 0}, {"queue", 7}}));
}

TEST_F(Writing, AVenueThatIsCalledAHomeIsNoPlaceToMeet) {
  Writer writer("db", options);
  Transaction visits{SetArc{"ann", "bo"}};
  for (const char* user : {"ann", "bo", "cy"}) {
    visits.emplace_back(AddCheckin{.user = user, .point = Point{7, 0}, .venue = {"inn"}});
  }
  writer.commit(visits);
  const auto places = [&] {
    return open().query({.user = "ann", .k = 2}, {.meet = 1}).meet->size();
  };
  for (const char* category : {"Home", "Bar", "Residence", ""}) {
    const size_t wanted = category[0] == 'B' || category[0] == 0 ? 1 : 0;
    writer.commit({SetVenue{.venue = "inn", .category = category}});
    EXPECT_EQ(places(), wanted) << category;
    writer.compact();
    EXPECT_EQ(places(), wanted) << category;
  }
}

TEST_F(Writing, TellsOfACompactionWhileItRuns) {
  Writer writer("db", options);
  std::set<std::string> stages;
  writer.compact({.threads = 1, .progress = [&](std::string_view, double) {
                    EXPECT_TRUE(writer.status().is_compacting);
                    stages.insert(writer.status().stage);
                  }});
  EXPECT_TRUE(stages.contains("catalog"));
  EXPECT_FALSE(writer.status().is_compacting);
}

TEST_F(Writing, AWriterWaitsItsTurnUntilItIsStopped) {
  Writer first("db", options);
  options.wait = 0.02;
  EXPECT_THAT([&] { Writer("db", options); }, Fails(ErrorKind::Busy, "`wait`"));
  options.wait = 1000;
  std::stop_source stop;
  stop.request_stop();
  WriterOptions stopped = options;
  stopped.stop = stop.get_token();
  EXPECT_THAT([&] { Writer("db", stopped); }, Fails(ErrorKind::Cancelled));
  const std::jthread leaving([&] {
    first.commit({});
    first.close();
  });
  EXPECT_EQ(Writer("db", options).sequence(), 1);
}

TEST_F(Writing, TheLoadsExcludedCategoriesStayOut) {
  tables.map().load("picky", {.file_system = &disk, .exclude_categories = {"airport"}});
  Writer writer("picky", options);
  writer.compact();
  const Commit commit = writer.commit(
      {AddCheckin{.user = "ann", .point = Point{1, 0}, .venue = {"a", "", "Travel>Airport"}},
       AddCheckin{.user = "ann", .point = Point{2, 0}, .venue = {"b", "", "Bar"}}});
  EXPECT_THAT(commit.warnings, ElementsAre(HasSubstr("excluded")));
  EXPECT_EQ(open("picky").checkins("ann").size(), 1);
}

TEST_F(Writing, OneWriterOrLoadAtATimeAndNoLoadDiscardsChangesUnasked) {
  Writer writer("db", options);
  EXPECT_THAT([&] { Writer("db", options); }, Fails(ErrorKind::Busy));
  EXPECT_THAT([&] { tables.load("db", disk); }, Fails(ErrorKind::Busy));
  EXPECT_THAT([&] { Writer("none", options); }, Fails(ErrorKind::NotFound));
  writer.commit({RemoveUser{"u1"}});
  writer.compact();
  writer.close();
  EXPECT_THAT([&] { writer.commit({}); }, Fails(ErrorKind::InvalidArgument, "closed"));

  const LiveDatabase live("db", {.file_system = &disk});
  EXPECT_THAT([&] { tables.load("db", disk); },
              Fails(ErrorKind::AlreadyExists, "`discard_changes`"));
  EXPECT_EQ(live.snapshot().sequence(), 1);
  tables.map().load("db", {.file_system = &disk, .discard_changes = true});
  EXPECT_EQ(live.snapshot().sequence(), 0);
  EXPECT_TRUE(live.snapshot().has_user("u1"));
}

TEST_F(Writing, ASnapshotStaysAndCanBeBackedUpWhenItsFilesAreGone) {
  options.auto_compact = false;  // or one could end before is_current() is asked
  Writer writer("db", options);
  std::mt19937_64 random(1);
  for (int left = 30; left > 0; --left) writer.commit(tables.draw(random));
  const Database snapshot = open();
  const std::string before = contents_of(snapshot);
  EXPECT_TRUE(snapshot.is_current());
  writer.commit(tables.draw(random));
  EXPECT_FALSE(snapshot.is_current());
  writer.compact();

  EXPECT_EQ(contents_of(snapshot), before);
  snapshot.backup("copy");
  EXPECT_EQ(contents_of(open("copy")), before);
  EXPECT_THAT([&] { snapshot.backup("copy"); }, Fails(ErrorKind::AlreadyExists));
  EXPECT_EQ(Writer("copy", options).commit({}).sequence, 31);
}

TEST_F(Writing, ARecordHoldsOnlyWhatIsNewAndEarlierSnapshotsStay) {
  options.log_bytes = 65'536;
  Writer writer("db", options);
  const LiveDatabase live("db", {.file_system = &disk});
  std::vector<Database> snapshots;
  for (int i = 0; i < 100; ++i) {
    writer.commit({SetArc{"hub", PlainNetwork::id(i * 7 % 40)}, RemoveUser{"guest"},
                   AddCheckin{"hub", Point{1.0 * (i % 7), 0}, 1, i}, SetArc{"hub", "guest"},
                   RemoveFriendship{"hub", PlainNetwork::id((i + 20) * 7 % 40)}});
    snapshots.push_back(live.snapshot());
  }
  for (size_t i = 0; i < snapshots.size(); ++i) {
    EXPECT_EQ(snapshots[i].friends("hub").size(), std::min<size_t>(i + 2, 21)) << i;
    EXPECT_EQ(snapshots[i].visits("hub").size(), i + 1);
  }
  EXPECT_EQ(contents_of(open()), contents_of(snapshots.back()));

  const auto record_bytes = [&](const char* user) {
    const uint64_t before = open().counters().log_bytes;
    writer.commit({SetArc{user, "guest"}, AddCheckin{user, Point{1, 0}}});
    return open().counters().log_bytes - before;
  };
  writer.commit({SetArc{"loner", "guest"}});
  EXPECT_LE(record_bytes("hub"), record_bytes("loner") + 8);
}

TEST_F(Writing, ARegularsCheckinsAddUpInTheLogAndLeaveItOnceTheyAreMany) {
  options.log_bytes = 65'536;
  Writer writer("db", options);
  for (int round = 0; round < 4; ++round) {
    Transaction transaction;
    for (int i = 0; i < 1000; ++i) {
      transaction.emplace_back(AddCheckin{"regular", Point{1.0 + i % 2, 0}, 1, 4 * i + round});
    }
    writer.commit(transaction);
    EXPECT_EQ(open().counters().layers, round < 2 ? 0 : 1);
    const std::vector<Checkin> checkins = open().checkins("regular");
    ASSERT_EQ(checkins.size(), 2);
    EXPECT_EQ(checkins[0].count, 500 * (round + 1));
  }
  EXPECT_EQ(open().visits("regular").size(), 4000);
}

TEST(Log, ARecordOfFormat2RepeatsTheEarlierPatch) {
  const auto rows_after_two_records = [](uint32_t format_version) {
    Totals totals{.users = 1, .places = 2};
    Delta replayed;
    for (const uint32_t place : {0, 1}) {
      Delta delta;
      delta.visits[UserId{0}] = std::make_shared<VisitPatch>(
          VisitPatch{.added = {{.place = PlaceId{place}, .count = 1}}});
      replay_record(encode_record({}, totals, delta).bytes(), format_version, totals, replayed);
    }
    return replayed.visits.at(UserId{0})->added.size();
  };
  EXPECT_EQ(rows_after_two_records(2), 1);
  EXPECT_EQ(rows_after_two_records(3), 2);
}

TEST_F(Writing, FollowingKeepsThePoolWarmAndCountsOn) {
  options.auto_compact = false;
  Writer writer("db", options);
  const LiveDatabase live("db", {.file_system = &disk});
  const Query query{.user = "u1", .k = 2};
  const uint64_t cold = live.snapshot().query(query).stats.page_reads;
  writer.commit({SetAttribute{"u1", "name", "Ann"}});
  const Stats warm = live.snapshot().query(query).stats;
  EXPECT_GT(cold, 0);
  EXPECT_EQ(warm.page_reads, 0);
  const Counters counters = live.snapshot().counters();
  EXPECT_EQ(counters.page_reads, cold);
  EXPECT_GE(counters.pool_hits, warm.page_accesses);
  EXPECT_EQ(counters.commits, 1);
  EXPECT_GT(counters.log_bytes, 0);

  writer.compact();
  EXPECT_EQ(live.snapshot().counters().compactions, 1);
  EXPECT_EQ(live.snapshot().counters().page_reads, cold);
  const Database cramped("db", {.pool = {.bytes = 8 * 1024}, .file_system = &disk});
  cramped.check();
  EXPECT_EQ(cramped.counters().evictions, cramped.counters().page_reads - 8);
}

TEST_F(Writing, ABackupAndACompactionEraseARemovedUser) {
  const Point where{123.456789, 0};
  const std::vector<std::string> traces = {
      "Zq7Kx91mVw",   "Jy4pR8hidden", "wq81secretvenue",
      "kq93rareword", "Xv55column",   std::string(reinterpret_cast<const char*>(&where), 8)};
  const auto count_traces = [&](std::string_view folder = "db") {
    std::string all;
    for (const std::string& path : disk.paths()) {
      if (path.starts_with(folder)) all += disk.contents(path);
    }
    return std::ranges::count_if(traces,
                                 [&](const auto& one) { return all.find(one) != all.npos; });
  };
  options.log_bytes = 65'536;
  Writer writer("db", options);
  writer.commit({SetArc{traces[0], "u1"}, SetAttribute{traces[0], traces[4], traces[1]},
                 AddCheckin{.user = traces[0], .point = where, .venue = {traces[2]}},
                 AddKeyword{traces[0], traces[3]}});
  EXPECT_EQ(count_traces(), traces.size());
  writer.compact();
  open().backup("before");
  EXPECT_GT(count_traces("before"), 0);
  writer.commit({RemoveUser{traces[0]}});
  open().backup("after");
  EXPECT_EQ(count_traces("after"), 0);
  EXPECT_EQ(contents_of(open("after")), contents_of(open()));
  EXPECT_EQ(open("after").sequence(), 2);
  writer.compact();
  EXPECT_EQ(count_traces(), 0);
}

TEST_F(Writing, LearnsInfluenceOnlyOnceAsked) {
  Writer writer("db", options);
  writer.commit({SetArc{"ann", "bo"},
                 AddCheckin{.user = "ann", .point = Point{7, 0}, .time = 1, .venue = {"inn"}},
                 AddCheckin{.user = "bo", .time = 2, .venue = {"inn"}}});
  writer.compact();
  EXPECT_THAT(open().friends("ann").at(0).influence_out, ElementsAre(0, 0));
  writer.compact({.learn_influence = true});
  EXPECT_EQ(open().info().topics.at(2), "visits");
  const Friend bo = open().friends("ann").at(0);
  EXPECT_GT(bo.influence_out.at(2), bo.influence_in.at(2));
}

TEST(Append, NoWayInLearnsInfluenceFromCheckinsAtZeroZero) {
  const Scratch scratch;
  const auto expect_learnt = [&](const char* when) {
    const Database database(scratch / "db");
    EXPECT_EQ(database.info().learning.value().successes, 1U) << when;
    EXPECT_LT(database.friends("bo").at(0).influence_in.at(0),
              database.friends("cy").at(0).influence_in.at(0))
        << when;
  };
  Loader loader(scratch / "db", {.learn_influence = true});
  loader.set_inputs({.coordinates = Coordinates::Globe});
  for (const char* other : {"bo", "cy"}) loader.add_arc("ann", other, {});
  loader.add_checkin("ann", {.time = 1});
  loader.add_checkin("bo", {.time = 2});
  loader.add_checkin("ann", {.point = {1, 1}, .time = 3, .venue = "buoy"});
  loader.add_checkin("cy", {.point = {1, 1}, .time = 4, .venue = "buoy"});
  loader.finish();
  expect_learnt("loaded");

  Writer writer(scratch / "db");
  writer.compact({.learn_influence = true});
  expect_learnt("compacted");

  Inputs inputs;
  inputs.checkins.paths = {scratch.write(
      "c.csv", "user,lat,lon,time,venue\nann,0,0,2020-01-01,000\nbo,0,0,2020-01-02,000\n")};
  append_files(writer, inputs);
  ASSERT_EQ(Database(scratch / "db").info().checkins, 2);
  writer.compact({.learn_influence = true});
  expect_learnt("appended");
}

TEST(Append, AddsTheRowsOfFilesAsALoadWould) {
  const Scratch scratch;
  random_network(1, 10).load(scratch / "db");
  Writer writer(scratch / "db");
  writer.commit({SetArc{"ann", "bo", {{"x", 0.5}, {"y", 0.5}}}});
  Inputs inputs;
  inputs.friends.paths = {
      scratch.write("f.csv", "from,to,y,x\nann,bo,0.9,0.1\nann,bo,0.7,0.2\nbo,cy,0.4,0.3\n")};
  inputs.checkins.paths = {scratch.write("c.csv", "user,x,y,count\ncy,1,0,5\ncy,300,0,1\n")};
  inputs.users.paths = {scratch.write("u.csv", "user,name\nann,Ann\ncy,Cy\nnobody,No\n")};
  const LoadReport report = append_files(writer, inputs, {.symmetric = true});
  EXPECT_EQ(report.database.sequence, 2);
  EXPECT_EQ(report.left_out.size(), 1);

  const Database database(scratch / "db");
  EXPECT_THAT(database.friends("ann").at(0).influence_out, ElementsAre(0.5, 0.9));
  EXPECT_THAT(database.friends("ann").at(0).influence_in, ElementsAre(0, 0));
  EXPECT_THAT(database.friends("cy").at(0).influence_out, ElementsAre(0.3, 0.4));
  EXPECT_EQ(database.checkins("cy").size(), 2);
  EXPECT_EQ(database.attributes("cy").at(0).second, "Cy");
  EXPECT_FALSE(database.has_user("nobody"));

  inputs.friends.paths = {scratch.write("g.csv", "from,to,z\nann,bo,0.9\n")};
  EXPECT_THAT([&] { append_files(writer, inputs); }, Fails(ErrorKind::UnknownTopic));
  EXPECT_THAT([&] { append_files(writer, inputs, {.home_radius = 50}); },
              Fails(ErrorKind::InvalidArgument, "alter"));
  inputs.roads = inputs.friends;
  EXPECT_THAT([&] { append_files(writer, inputs); }, Fails(ErrorKind::InvalidArgument, "roads"));
  EXPECT_EQ(writer.sequence(), 2);
}

// Each transaction adds a user with one friendship and one check-in, so the counts of any whole
// prefix follow from its sequence.
TEST_F(Writing, ReadersSeeWholePrefixesBesideCommitsAndCompactions) {
  constexpr int kCommitsEach = 150;
  options.log_bytes = 1024;
  const Info start = open().info();
  Writer writer("db", options);
  const LiveDatabase live("db", {.pool = {.bytes = 8 * 1024}, .file_system = &disk});
  std::atomic<bool> is_done = false;
  const auto read = [&](bool follows) {
    while (!is_done) {
      const uint64_t acknowledged = writer.sequence();
      const Database database = follows ? live.snapshot() : open();
      const Info info = database.info();
      ASSERT_GE(info.sequence, acknowledged);
      ASSERT_EQ(info.users, start.users + info.sequence);
      ASSERT_EQ(info.checkins, start.checkins + info.sequence);
      const auto is_new = [](const Friend& one) { return one.id.starts_with("new"); };
      ASSERT_EQ(std::ranges::count_if(database.friends("u1"), is_new), info.sequence);
      database.query({.user = "u2", .max_distance = 300});
    }
  };
  const auto write = [&](int thread) {
    for (int i = 0; i < kCommitsEach; ++i) {
      const std::string id = fmt::format("new {} {}", thread, i);
      writer.commit({SetArc{id, "u1"}, AddCheckin{id, Point{1.0 * i, 0}}});
      if (thread == 0 && i == kCommitsEach / 2) writer.compact();
    }
  };
  {
    const std::array readers = {std::jthread(read, true), std::jthread(read, true),
                                std::jthread(read, false)};
    for (std::jthread& thread : std::array{std::jthread(write, 0), std::jthread(write, 1)}) {
      thread.join();
    }
    writer.close();
    is_done = true;
  }
  EXPECT_EQ(open().sequence(), 2 * kCommitsEach);
  EXPECT_GE(open().counters().compactions, 2);
  open().check();
}

}  // namespace
}  // namespace kith::testing
