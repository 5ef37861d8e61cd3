// What rows mean, and what a load promises whatever its threads, memory or end.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "tests/load/load_fixture.h"
#include "tests/support/random_network.h"

namespace kith::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Pair;
using ::testing::UnorderedElementsAre;

using Loading = LoadTest;

TEST_F(Loading, RepeatedArcsKeepEachTopicsHighestAndLoopsAreDropped) {
  const Tables tables{.friends =
                          "from,to,a,b\nann,bo,0.1,0.9\nann,ann,1,1\nann,bo,0.7,\n"
                          "cy,ann,0.3,0.4\nann,cy,0,0\ndi,di,1,1\n"};
  const LoadReport report = load(tables);
  EXPECT_THAT(left_out(report), ElementsAre(Pair("arcs_repeated", 1), Pair("arcs_to_self", 2)));
  EXPECT_EQ(report.database.users, 4U);
  std::vector<Friend> friends = Database(db).friends("ann");
  ASSERT_EQ(friends.size(), 2U);
  EXPECT_THAT(friends[0].influence_out, ElementsAre(0.7, 0.9));
  EXPECT_THAT(friends[0].influence_in, ElementsAre(0, 0));

  load(tables, {.symmetric = true});
  friends = Database(db).friends("ann");
  EXPECT_THAT(friends[0].influence_in, ElementsAre(0.7, 0.9));
  EXPECT_THAT(friends[1].influence_out, ElementsAre(0, 0)) << "an arc of 0 is not missing";
}

TEST_F(Loading, ProbabilitiesStayExactAtEveryWidth) {
  for (const double probability : {0.005, 0.1234, 0.123456789, 0.00123, 4.56e-17, 1.234567e-11}) {
    load({.friends = fmt::format("from,to,a\nann,bo,0.29\nbo,ann,{}\nbo,cy,1\n", probability)});
    const std::vector<Friend> friends = Database(db).friends("bo");
    EXPECT_EQ(friends.at(0).influence_out[0], probability);
    EXPECT_EQ(friends.at(0).influence_in[0], 0.29);
    EXPECT_EQ(friends.at(1).influence_out[0], 1);
  }
}

TEST_F(Loading, AUserIsAnyoneInFriendsCheckinsOrKeywords) {
  const LoadReport report =
      load({.checkins = "user,lat,lon,count\nann,52.001,4.001,2\nann,52.001,4.001,3\nfar,1,0,4\n",
            .keywords = "user,keyword\nbo,Straße\nbo,STRASSE\nquiet,chess\n",
            .users = "user,name\nann,Ann\nstranger,Nobody\n"});
  const Database database(db);
  EXPECT_THAT(database.users(), UnorderedElementsAre("ann", "bo", "cy", "far", "quiet"));
  EXPECT_THAT(database.keywords("bo"), ElementsAre("strasse"));
  ASSERT_EQ(database.checkins("ann").size(), 1U);
  EXPECT_EQ(database.checkins("ann")[0].count, 5U);
  EXPECT_THAT(left_out(report),
              ElementsAre(Pair("checkins_off_map", 4), Pair("metadata_of_unknown_users", 1)));
  EXPECT_NEAR(report.moved.largest, 111.195, 0.01);
  EXPECT_NEAR(report.moved.median, 111.195, 0.5);
  EXPECT_EQ(report.files.size(), 6U);
}

TEST_F(Loading, PointsThatDifferOnlyPastAFloatsDigitsStayApart) {
  Loader loader(db);
  loader.add_road_node("a", {1e9, 0});
  loader.add_road_node("b", {1e9 + 8, 0});
  loader.add_road("a", "b");
  for (const double offset : {1, 3, 1, 2, 3, 1}) loader.add_checkin("ann", {{1e9 + offset, 0}});
  loader.finish();
  std::map<double, uint64_t> counts;
  for (const auto& [point, count] : Database(db).checkins("ann"))
    counts.emplace(point.x - 1e9, count);
  EXPECT_THAT(counts, ElementsAre(Pair(1, 3), Pair(2, 1), Pair(3, 2)));
}

TEST_F(Loading, RowsFromMemoryComeInAnyOrderAndBesideFiles) {
  Loader loader(db);
  loader.add_attribute(" di ", "name", "Di");
  loader.add_road("1", "2");
  loader.add_checkin("di", {{4.003, 52}});
  loader.set_topics({"sport"});
  loader.add_arc("di", "ann", std::array{0.25});
  loader.add_road_node("2", {4.01, 52});
  loader.add_road_node("1", {4.0, 52});
  loader.set_inputs(write({.nodes = "", .roads = ""}));
  EXPECT_TRUE(loader.finish().database.on_globe);
  const Database database(db);
  EXPECT_NEAR(database.distance("ann", "di"), 136.9, 0.1);
  EXPECT_EQ(database.friends("ann").size(), 3U);
  EXPECT_THAT(database.attributes("di"), ElementsAre(Pair("name", "Di")));
  EXPECT_THAT([&] { loader.finish(); }, Fails(ErrorKind::InvalidArgument, "finished"));
}

TEST_F(Loading, ABadRowFromMemoryIsRefusedAndTheLoadGoesOn) {
  Loader loader(db);
  loader.set_inputs({.coordinates = Coordinates::Globe});
  const auto refused = [](const char* text) { return Fails(ErrorKind::BadInput, text); };
  EXPECT_THAT([&] { loader.set_topics({"a", "A"}); }, refused("twice"));
  loader.set_topics({"a"});
  EXPECT_THAT([&] { loader.add_arc("x", " ", std::array{0.5}); }, refused("empty"));
  EXPECT_THAT([&] { loader.add_arc("x", "y"); }, refused("0 probabilities for 1"));
  EXPECT_THAT([&] { loader.add_arc("x", "y", std::array{1.5}); }, refused("1.5"));
  EXPECT_THAT([&] { loader.add_arc("x", "y", std::array{std::nan("")}); }, refused("nan"));
  EXPECT_THAT([&] { loader.add_keyword("x", "caf\xe9"); }, refused("UTF-8"));
  EXPECT_THAT([&] { loader.add_checkin("x", {{0, 91}}); }, refused("latitude"));
  EXPECT_THAT([&] { loader.add_checkin("x", {{HUGE_VAL, 0}}); }, refused("not a point"));
  EXPECT_THAT([&] { loader.add_checkin("x", {{0, 0}, 0}); }, refused("count"));
  EXPECT_THAT([&] { loader.add_road("p", "q", -1); }, refused("length"));
  loader.add_road_node("n", {1, 1});
  EXPECT_THAT([&] { loader.add_road_node("n", {1, 2}); }, refused("another point"));
  loader.add_arc("ann", "bo", std::array{0.5});
  EXPECT_THAT([&] { loader.set_topics({"b"}); },
              Fails(ErrorKind::InvalidArgument, "cannot change"));
  EXPECT_EQ(loader.finish().database.users, 2U);
}

TEST_F(Loading, MetadataComesBackWholeHoweverMuchThereIs) {
  const auto note = [](int user) { return std::string(1000, static_cast<char>('a' + user % 26)); };
  Loader loader(db);
  for (int user = 0; user < 3000; ++user) {
    loader.add_keyword(std::to_string(user), "");
    loader.add_attribute(std::to_string(user), "note", note(user));
  }
  loader.add_attribute("7", "name", "Seven");
  loader.add_attribute("7", "note", "");
  loader.add_attribute("8", "note", "later");
  EXPECT_THAT(loader.finish().database.attributes, ElementsAre("note", "name"));
  const Database database(db);
  EXPECT_THAT(database.attributes("7"), ElementsAre(Pair("note", note(7)), Pair("name", "Seven")));
  EXPECT_THAT(database.attributes("8"), ElementsAre(Pair("note", "later")));
  for (int user = 9; user < 3000; user += 97) {
    EXPECT_THAT(database.attributes(std::to_string(user)), ElementsAre(Pair("note", note(user))));
  }
}

TEST_F(Loading, ADryRunReportsWhatALoadWouldAndWritesNothing) {
  const Inputs inputs = write({.keywords = "user,keyword\nann,chess\n"});
  const LoadReport dry = dry_run(inputs);
  EXPECT_FALSE(fs::exists(db));
  const LoadReport real = load_inputs(inputs);
  const auto counts = [](const Info& info) {
    return std::tuple(info.users, info.friendships, info.checkins, info.keywords, info.road_nodes,
                      info.roads, info.topics, info.on_globe);
  };
  EXPECT_EQ(counts(dry.database), counts(real.database));
  EXPECT_EQ(dry.files.size(), real.files.size());
  EXPECT_EQ(real.database.load_id, Database(db).info().load_id);
}

/// Enough repeated rows that a small cap makes the sorters spill.
LoadReport load_busy_street(const fs::path& directory, LoadOptions options) {
  std::mt19937_64 random(5);
  options.overwrite = options.directed = true;
  Loader loader(directory, options);
  loader.set_topics({"a", "b"});
  for (int node = 0; node < 50; ++node) {
    loader.add_road_node(std::to_string(node), {node * 20.0, node % 3 * 5.0});
    if (node > 0) loader.add_road(std::to_string(node - 1), std::to_string(node));
  }
  for (int row = 0; row < 260'000; ++row) {
    const uint64_t user = random() % 600;
    const auto probability = [&] { return static_cast<double>(random() % 10'000) / 10'000; };
    loader.add_arc(std::to_string(user), std::to_string(user + random() % 6),
                   std::array{probability(), probability()});
    loader.add_checkin(std::to_string(user), {{static_cast<double>(user + random() % 8), 2}});
  }
  return loader.finish();
}

TEST_F(Loading, ThePagesAreTheSameAtAnyThreadCount) {
  const PlainNetwork network = random_network(1, 1500);
  std::set<std::string> files;
  for (const unsigned threads : {1, 2, 7}) {
    network.load(db, {.index = {.baselines = true}, .threads = threads});
    files.insert(pages_of(db));
  }
  EXPECT_EQ(files.size(), 1U);
}

TEST_F(Loading, SpillingChangesNoPageAndLeavesNoFile) {
  EXPECT_EQ(load_busy_street(scratch / "roomy", {}).spilled_bytes, 0U);
  EXPECT_GT(load_busy_street(db, {.memory = 64 << 20, .threads = 1}).spilled_bytes, 0U);
  EXPECT_TRUE(pages_of(db) == pages_of(scratch / "roomy"));
  const auto entries = [](const fs::path& folder) {
    return std::distance(fs::recursive_directory_iterator(folder), {});
  };
  EXPECT_EQ(entries(db), entries(scratch / "roomy"));
}

TEST_F(Loading, TooLowACapIsRefusedWithOneThatWillDo) {
  const PlainNetwork network = random_network(2, 300);
  try {
    network.load(db, {.memory = 25 << 20});
    FAIL() << "it loaded";
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), ErrorKind::LimitExceeded);
    EXPECT_FALSE(fs::exists(db));
    const std::string message = error.what();
    const std::string advice = "`memory=";
    network.load(
        db, {.memory = std::stoull(message.substr(message.rfind(advice) + advice.size())) << 20});
  }
}

TEST_F(Loading, TheCapThatIsNamedAllowsForRowsNotYetRead) {
  Tables tables{.keywords = "user,keywords\nann,"};
  for (int word = 0; word < 150'000; ++word) tables.keywords += fmt::format("w{};", word);
  for (int user = 0; user < 3000; ++user)
    tables.friends += fmt::format("ann,u{0},1\nu{0},ann,1\n", user);
  // Under the first cap not even the roads fit, and under the second the keywords run out of room.
  for (const uint64_t cap : {1, 30}) {
    try {
      dry_run(write(tables), {.memory = cap << 20});
      FAIL() << "it fitted";
    } catch (const Error& error) {
      const std::string message = error.what();
      ASSERT_THAT(message, HasSubstr("needs up to "));
      const uint64_t named = std::stoull(message.substr(message.find("up to ") + 6));
      EXPECT_EQ(dry_run(write(tables), {.memory = named << 20}).database.keywords, 150'000);
    }
  }
}

TEST_F(Loading, OverwritingWithFarFewerUsersIsWarnedOf) {
  const auto replaced = Contains(HasSubstr("replaced had 7"));
  const Tables more{.friends = Tables().friends + "di,ed,1\nflo,gus,1\n"};
  load(more);
  EXPECT_THAT(load(more).warnings, ::testing::Not(replaced));
  EXPECT_THAT(load({}).warnings, replaced);
}

TEST_F(Loading, ACleanLoadRemovesOnlyAnEarlierFileOfBadRows) {
  Inputs inputs = write({.checkins = Tables().checkins + "ann,north,east\n"});
  inputs.max_bad_rows = 1;
  const fs::path kept = load_inputs(inputs).bad_rows_file;
  ASSERT_TRUE(fs::exists(kept));
  load({});
  EXPECT_FALSE(fs::exists(kept));
  const fs::path other = scratch.write("notes.csv", "something else altogether\n");
  load({}, {.bad_rows_file = other});
  EXPECT_TRUE(fs::exists(other));
}

TEST_F(Loading, NoOneFollowsAFriendToAnUnknownPlace) {
  const LoadReport report =
      load({.checkins = Tables().checkins + "ann,0,0\nbo,0.0,0.0\n"}, {.learn_influence = true});
  EXPECT_EQ(report.database.learning.value().successes, 0U);
}

TEST_F(Loading, IdsThatSeemMismatchedAreNamed) {
  EXPECT_THAT([&] { load({.friends = Tables().friends + "ann,12,1\nbo,12.0,1\n"}); },
              Fails(ErrorKind::BadInput, "`ids=numbers`"));
  EXPECT_THAT(load({.users = "user,name\nAnn Li,ann\n"}).warnings,
              Contains(HasSubstr("users.user=")));
}

TEST_F(Loading, AStopInAnyStageLeavesTheOldDatabaseAndNothingElse) {
  Inputs inputs = write({.checkins = Tables().checkins + "ann,north,east\n"});
  inputs.max_bad_rows = 1;
  LoadOptions options{.home_radius = 1000, .learn_influence = true};
  std::set<std::string> stages;
  options.progress = [&](std::string_view stage, double done) {
    EXPECT_TRUE(done >= 0 && done <= 1) << stage;
    stages.emplace(stage);
  };
  fs::remove(load_inputs(inputs, options).bad_rows_file);
  EXPECT_THAT(stages, Contains("publishing"));
  const auto listing = [&] {
    return std::set<fs::path>(fs::recursive_directory_iterator(scratch.path()), {});
  };
  const std::set<fs::path> before = listing();
  for (const std::string& last : stages) {
    std::stop_source stop;
    options.stop = stop.get_token();
    options.progress = [&](std::string_view stage, double) {
      if (stage == last) stop.request_stop();
    };
    EXPECT_THAT([&] { load_inputs(inputs, options); }, Fails(ErrorKind::Cancelled)) << last;
    EXPECT_EQ(listing(), before) << last;
  }
}

TEST_F(Loading, AFolderGivesTheTablesThatHaveNoPaths) {
  Inputs inputs{.folder = write({}).friends.paths[0].parent_path()};
  EXPECT_EQ(dry_run(inputs).files.size(), 4U);
  inputs.friends.paths = {scratch.write("pairs.txt", "from,to\nann,bo\n")};
  const Info loaded = load_files(db, inputs).database;
  EXPECT_EQ(std::tuple(loaded.friendships, loaded.checkins, loaded.roads), std::tuple(1, 3, 2));
  EXPECT_EQ(append_files(db, inputs).database.checkins, 6U) << "the folder's roads are no obstacle";

  scratch.write("nodes.csv.gz", "");
  EXPECT_THAT([&] { dry_run(inputs); }, Fails(ErrorKind::InvalidArgument, "one with `road_nodes`"));
  fs::remove(scratch / "nodes.csv.gz");
  fs::rename(scratch / "roads.csv", scratch / "Streets.csv");
  EXPECT_THAT([&] { dry_run(inputs); }, Fails(ErrorKind::BadInput, "\"Streets.csv\""));
  fs::remove(scratch / "friends.csv");
  inputs.friends.paths.clear();
  EXPECT_THAT([&] { load_files(db, inputs); },
              Fails(ErrorKind::InvalidArgument, "`friends` is required"));
}

TEST_F(Loading, ALengthInMetresNeedsThePlanesUnit) {
  Inputs inputs = write({.checkins = "user,x,y\nann,1000,10\nbo,1000,10\ncy,1000,30\n",
                         .nodes = "id,x,y\n1,900,0\n2,1100,0\n3,1200,0\n"});
  EXPECT_EQ(dry_run(inputs, {.snap_limit = 20}).database.checkins, 2U);
  const LoadOptions in_metres{.snap_limit = Length(20, true)};
  EXPECT_THAT([&] { dry_run(inputs, in_metres); },
              Fails(ErrorKind::InvalidArgument, "`snap_limit` has a unit"));
  inputs.plane_unit = 0.5;
  EXPECT_EQ(dry_run(inputs, in_metres).database.checkins, 3U);
  EXPECT_EQ(dry_run(inputs, {.snap_limit = 20}).database.checkins, 2U);
}

TEST_F(Loading, AnAppendThatIsRefusedKeepsItsBadRows) {
  load({});
  const Inputs inputs{
      .checkins = {.paths = {scratch.write("more.csv", "user,lat,lon\nann,52,4\nbo,north,4\n")}}};
  EXPECT_THAT([&] { append_files(db, inputs); }, Fails(ErrorKind::BadInput, "db.bad-rows.csv"));
  EXPECT_THAT(read_file(scratch / "db.bad-rows.csv"), HasSubstr("bo,north,4"));
}

using Mistakes = LoadTest;

TEST_F(Mistakes, NoCheckinNearARoad) {
  EXPECT_THAT([&] { load({.checkins = "user,lat,lon\nann,40,-3\n"}); },
              Fails(ErrorKind::BadInput, "within 500 m of a road; the roads span latitude 52"));
  EXPECT_THAT([&] { load({.checkins = "user,lat,lon\nann,4.001,52\n"}); },
              Fails(ErrorKind::BadInput, "swapped"));
  EXPECT_THAT([&] { load({.roads = "from,to\n1,1\n"}); }, Fails(ErrorKind::BadInput, "no road"));
  EXPECT_FALSE(fs::exists(db));
}

TEST_F(Mistakes, MostCheckinsFarFromTheRoads) {
  EXPECT_THAT(load({.checkins = "user,lat,lon\nann,52,4\nbo,40,-3\ncy,41,-3\n"}).warnings,
              ElementsAre(HasSubstr("Most check-ins are further than 500 m")));
  const Tables swapped{.checkins = "user,x,y\nann,901,210\nbo,902,250\n",
                       .nodes = "id,x,y\n1,200,900\n2,300,900\n3,400,900\n"};
  EXPECT_THAT([&] { load(swapped); }, Fails(ErrorKind::BadInput, "x and y look swapped"));
}

TEST_F(Mistakes, TablesThatShareNoUser) {
  EXPECT_THAT([&] { load({.checkins = "user,lat,lon\nAnn,52,4\n"}); },
              Fails(ErrorKind::BadInput, "share no user"));
  EXPECT_THAT([&] { load({.keywords = "user,keyword\n17,chess\n"}); },
              Fails(ErrorKind::BadInput, "users with keywords are among the friends"));
  EXPECT_THAT([&] { Loader(scratch / "empty").finish(); }, Fails(ErrorKind::BadInput, "no user"));
}

TEST_F(Mistakes, ArcsThatAllGoOneWay) {
  const Tables tables{.friends = "from,to,a\nann,bo,1\nbo,cy,1\n"};
  EXPECT_THAT([&] { load(tables); }, Fails(ErrorKind::BadInput, "`symmetric"));
  EXPECT_THAT(load(tables, {.directed = true}).warnings, IsEmpty());
  EXPECT_THAT(load(tables, {.symmetric = true}).warnings, IsEmpty());
}

TEST_F(Mistakes, NameAnOptionByItsId) {
  EXPECT_THAT([&] { load({}, {.snap_limit = -1}); },
              Fails(ErrorKind::InvalidArgument, "`snap_limit` must be 0 or more"));
  const Tables tables{.friends = "from,to,a\nann,bo,1\nbo,cy,1\n"};
  EXPECT_THAT([&] { load(tables); },
              ::testing::Throws<Error>(::testing::Property(&Error::option, "symmetric")));
}

TEST_F(Mistakes, PointsFromMemoryThatMayBeDegrees) {
  const auto warnings = [&](Point point, std::optional<Coordinates> coordinates) {
    Loader loader(db, {.overwrite = true});
    loader.set_inputs({.coordinates = coordinates});
    loader.add_arc("ann", "bo");
    loader.add_road_node("1", point);
    loader.add_road_node("2", {point.x + 0.01, point.y});
    loader.add_road("1", "2");
    return loader.finish().warnings;
  };
  EXPECT_THAT([&] { warnings({4.9, 52.4}, {}); }, Fails(ErrorKind::BadInput, "coordinates"));
  EXPECT_THAT(warnings({4.9, 52.4}, Coordinates::Planar), IsEmpty());
  EXPECT_THAT(warnings({4.9, 52.4}, Coordinates::Globe), IsEmpty());
  EXPECT_THAT(warnings({4900, 52'400}, {}), IsEmpty());
}

TEST_F(Mistakes, RoadsThatCannotBeMeant) {
  EXPECT_THAT([&] { load({.nodes = "id,x,y\n1,500000,0\n2,500100,0\n3,500200,0\n"}); },
              Fails(ErrorKind::BadInput, "longitude"));
  Loader loader(db);
  loader.set_inputs({.coordinates = Coordinates::Planar});
  loader.add_road("here", "nowhere");
  loader.add_road_node("here", {0, 0});
  EXPECT_THAT([&] { loader.finish(); }, Fails(ErrorKind::BadInput, "nowhere"));
}

TEST_F(Mistakes, ADirectoryThatIsTaken) {
  load({});
  EXPECT_THAT([&] { Loader{db}; }, Fails(ErrorKind::AlreadyExists, "overwrite"));
  EXPECT_THAT([&] { Loader(scratch.path(), {.overwrite = true}); },
              Fails(ErrorKind::AlreadyExists));
  const Loader first(db, {.overwrite = true});
  EXPECT_THAT([&] { load({}); }, Fails(ErrorKind::Busy));
}

TEST_F(Mistakes, OptionsOutOfRange) {
  for (const LoadOptions& options :
       {LoadOptions{.snap_limit = -1}, LoadOptions{.home_radius = std::nan("")},
        LoadOptions{.home_radius = 1, .places = Places::Central}, LoadOptions{.min_visits = 0},
        LoadOptions{.page_size = 5000}}) {
    EXPECT_THAT([&] { Loader(db, options); }, Fails(ErrorKind::InvalidArgument));
  }
  EXPECT_FALSE(fs::exists(db));
}

TEST_F(Mistakes, BadRowsOutliveAFailedLoadAndDoNotBlockTheNext) {
  Inputs inputs = write({.friends = Tables().friends + "ann,di,7\n=cmd(),ed,-1\n"});
  const fs::path kept = scratch / "db.bad-rows.csv";
  EXPECT_THAT([&] { load_inputs(inputs); }, Fails(ErrorKind::BadInput, kept.string()));
  EXPECT_FALSE(fs::exists(db));
  EXPECT_THAT(read_file(kept), HasSubstr("friends.csv,7,"));
  EXPECT_THAT(read_file(kept), HasSubstr(",\" =cmd(),ed,-1\"\n"));

  inputs.max_bad_rows = 2;
  EXPECT_EQ(load_inputs(inputs).bad_rows_file, kept);
  EXPECT_EQ(std::ranges::count(read_file(kept), '\n'), 3);
  EXPECT_THAT([&] { load_inputs(inputs, {.bad_rows_file = inputs.roads.paths[0]}); },
              Fails(ErrorKind::InvalidArgument, "is an input"));
}

}  // namespace
}  // namespace kith::testing
