#include "kith/export.h"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <csignal>
#include <set>
#include <sstream>

#include "tests/load/load_fixture.h"
#include "tests/support/random_network.h"

namespace kith::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

/// All that the point reads tell, a line for each fact.
std::set<std::string> facts_of(const Database& database) {
  const Info info = database.info();
  std::set<std::string> facts{fmt::format("{} nodes, {} roads, globe {}, learnt {}",
                                          info.road_nodes, info.roads, info.on_globe,
                                          info.learnt_influence)};
  for (const std::string& user : database.users()) {
    facts.insert("user " + user);
    for (const std::string& word : database.keywords(user))
      facts.insert(fmt::format("{} likes {}", user, word));
    for (const auto& [column, value] : database.attributes(user)) {
      facts.insert(fmt::format("{} has {} {}", user, column, value));
    }
    for (const auto& [point, count] : database.checkins(user)) {
      facts.insert(fmt::format("{} at {} {} x{}", user, point.x, point.y, count));
    }
    for (const Friend& other : database.friends(user)) {
      facts.insert(
          fmt::format("{} knows {} at {}", user, other.id, database.distance(user, other.id)));
      for (size_t topic = 0; topic < info.topics.size(); ++topic) {
        facts.insert(fmt::format("{} sways {} on {} {}: {}", user, other.id, topic,
                                 info.topics[topic], other.influence_out[topic]));
      }
    }
  }
  return facts;
}

class Export : public LoadTest {
 protected:
  /// Loads the export as its report says to.
  Database reload(const ExportReport& report) const {
    EXPECT_THAT(report.load_arguments, ElementsAre("--folder", folder.string()));
    EXPECT_EQ(load_files(scratch / "again", {.folder = folder}, {.overwrite = true}).bad_rows_file,
              "");
    return Database(scratch / "again");
  }

  ExportReport expect_round_trip(Compression compress = Compression::None) const {
    const Database database(db);
    ExportReport report = export_csv(database, folder, {.overwrite = true, .compress = compress});
    EXPECT_EQ(facts_of(reload(report)), facts_of(database));
    // So among equally large communities, a query finds the same one.
    EXPECT_TRUE(pages_of(scratch / "again") == pages_of(db));
    return report;
  }

  std::set<fs::path> files_in_folder() const { return {fs::directory_iterator(folder), {}}; }

  fs::path folder = scratch / "csv";
};

TEST_F(Export, RandomNetworksComeBackTheSame) {
  for (uint64_t seed = 0; seed < 5; ++seed) {
    random_network(seed, 40).load(db);
    EXPECT_THAT(expect_round_trip().warnings, IsEmpty());
  }
}

TEST_F(Export, AwkwardTextComesBackTheSameAndIsNoFormula) {
  const std::vector<std::string> texts = {"#first", "=1+1",  "@sum",    "-2+3",       "+1",  "-5",
                                          "a,b",    "a;b|c", "\"q\" r", "two\nlines", "zoë", "007",
                                          "%x",     "a\tb",  "nan",     "from"};
  Loader loader(db, {.directed = true});
  loader.set_topics({"=topic", "a,b", "weight", "source", "time", "t 2"});
  for (size_t i = 0; i < texts.size(); ++i) {
    loader.add_arc(texts[i], texts[(i + 1) % texts.size()],
                   std::array{0.123456789, 1e-7, 1.0, 0.0, 0.5, 0.5});
    loader.add_keyword(texts[0], texts[i]);
    loader.add_attribute(texts[i], "=note", texts[i]);
    loader.add_attribute(texts[i], "id", "other");
  }
  loader.finish();
  for (const fs::path& file : expect_round_trip().files) {
    for (const char* start : {"\n=", ",=", "\"=", "\n@", ",@", "\n+", ",+", "\n-2", ",-2"}) {
      EXPECT_THAT(read_file(file), Not(HasSubstr(start))) << file;
    }
  }
}

TEST_F(Export, UsersWithNothingButAnIdAreKept) {
  load({.friends = "from,to\nann,bo\nloop,loop\n",
        .checkins = "user,lat,lon\nann,0,0\nfar,1,1\nloner,52,4\n"});
  expect_round_trip();
  EXPECT_EQ(Database(scratch / "again").info().users, 5U);
}

TEST_F(Export, LearntInfluenceKeepsItsDefaultTopic) {
  load({.checkins = "user,lat,lon,category\nann,52,4,Bar\nbo,52,4,Bar\ncy,52,4.001,Gym\n"},
       {.learn_influence = true, .min_visits = 1});
  expect_round_trip();
  EXPECT_TRUE(Database(scratch / "again").info().learnt_influence);
}

TEST_F(Export, CheckinsBeyondTheDefaultSnapLimitKeepTheirDistances) {
  load({.checkins = "user,lat,lon\nann,52.02,4.003\nbo,52.001,4.2\ncy,51.99,3.99\n"},
       {.snap_limit = 5000});
  const Database database(db);
  const ExportReport report = export_csv(database, folder);
  EXPECT_THAT(read_file(folder / "checkins.csv"), HasSubstr("ann,52.02,4.003,1\n"));
  const Database again = reload(report);
  for (const char* user : {"ann", "cy"}) {
    EXPECT_NEAR(again.distance(user, "bo"), database.distance(user, "bo"), 1e-6);
  }
}

TEST_F(Export, TrussNumbersAndDistancesHaveAFileOfTheirOwn) {
  load({.friends = Tables().friends + "cy,di,1\n"});
  const Database database(db);
  const ExportReport report = export_csv(database, folder, {.truss = true, .distance = true});
  EXPECT_THAT(reload(report).info().topics, ElementsAre("sport"));
  std::string text = read_file(folder / "friendships.csv");
  std::ranges::replace(text, ',', ' ');
  std::istringstream rows(text);
  std::getline(rows, text);
  EXPECT_EQ(text, "from to truss distance");
  int count = 0;
  for (std::string from, to, truss, distance; rows >> from >> to >> truss >> distance; ++count) {
    EXPECT_EQ(truss, from == "di" || to == "di" ? "2" : "3");
    EXPECT_FLOAT_EQ(std::stof(distance), static_cast<float>(database.distance(from, to)));
  }
  EXPECT_EQ(count, 4);
}

TEST_F(Export, ReplacesFilesOnlyOnRequestAndOnlyWithWholeOnes) {
  load({.users = "user,name\nann,Ann\n"});
  EXPECT_THAT(export_csv(Database(db), folder).files, Contains(folder / "users.csv"));
  const std::string friends = read_file(folder / "friends.csv");
  load({.friends = "from,to\nann,bo\n"});
  const Database database(db);
  EXPECT_THAT([&] { export_csv(database, folder); },
              Fails(ErrorKind::AlreadyExists, "`overwrite`"));

  fs::create_directories(folder / "roads.csv.part" / "in the way");
  EXPECT_THAT([&] { export_csv(database, folder, {.overwrite = true}); }, Fails(ErrorKind::Io));
  fs::remove_all(folder / "roads.csv.part");
  const std::stop_source stop;
  stop.request_stop();
  EXPECT_THAT([&] { export_csv(database, folder, {.overwrite = true, .stop = stop.get_token()}); },
              Fails(ErrorKind::Cancelled));
  EXPECT_EQ(read_file(folder / "friends.csv"), friends);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder), {}), 7);

  export_csv(database, folder, {.overwrite = true});
  EXPECT_FALSE(fs::exists(folder / "users.csv"));
}

TEST_F(Export, CompressedFilesComeBackTheSameAndReplaceTheOtherForms) {
  // The check-ins fill the writer's buffer several times.
  std::string checkins = "user,lat,lon\n";
  for (int i = 0; i < 30'000; ++i) checkins += fmt::format("ann,52.0001,{}\n", 4 + i / 3e6);
  load({.checkins = checkins, .users = "user,name\nann,Ann\n"});
  const std::vector<std::tuple<Compression, std::string, std::string>> forms = {
      {Compression::Zstd, "friends.csv.zst", "\x28\xb5\x2f\xfd"},
      {Compression::Gzip, "friends.csv.gz", "\x1f\x8b"},
      {Compression::None, "friends.csv", "from,to"}};
  for (const auto& [compress, name, start] : forms) {
    const ExportReport report = expect_round_trip(compress);
    EXPECT_TRUE(read_file(folder / name).starts_with(start)) << name;
    EXPECT_EQ(files_in_folder(), std::set(report.files.begin(), report.files.end()));
    fs::remove(folder / "kith-rules.txt");
    EXPECT_THAT([&] { export_csv(Database(db), folder, {.compress = Compression::Zstd}); },
                Fails(ErrorKind::AlreadyExists, name));
  }
}

TEST_F(Export, AWriteThatFailsAtAnyByteIsReportedAndLeavesNothing) {
  load({});
  const Database database(db);
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  for (const Compression compress : {Compression::None, Compression::Gzip, Compression::Zstd}) {
    uintmax_t largest = 0;
    for (const fs::path& file : export_csv(database, folder, {.compress = compress}).files) {
      largest = std::max(largest, fs::file_size(file));
      fs::remove(file);
    }
    const auto export_within = [&](rlim_t bytes) {
      const std::unique_ptr<rlimit, void (*)(rlimit*)> restore(
          &usual, [](rlimit* limit) { setrlimit(RLIMIT_FSIZE, limit); });
      const rlimit small{bytes, usual.rlim_max};
      setrlimit(RLIMIT_FSIZE, &small);
      export_csv(database, folder, {.compress = compress});
    };
    for (rlim_t bytes = 0; bytes < largest; ++bytes) {
      EXPECT_THAT([&] { export_within(bytes); }, Fails(ErrorKind::Io, "cannot write")) << bytes;
      EXPECT_THAT(files_in_folder(), IsEmpty());
    }
  }
  std::signal(SIGXFSZ, handler);
}

}  // namespace
}  // namespace kith::testing
