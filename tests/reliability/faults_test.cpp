// Failed file operations, crashes and power cuts, at every point where one can happen.
#include <csignal>
#include <random>
#include <set>

#include "engine/src/database/database_state.h"
#include "tests/reliability/sample.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using Operation = MemoryFileSystem::Operation;

/// Fails the nth operation from now on, or that and all later ones, for as long as it lives.
class Fault {
 public:
  Fault(MemoryFileSystem& disk, size_t nth, bool lasting) : disk_(disk), nth_(nth) {
    disk.before = [this, lasting](Operation) {
      const size_t number = seen_++;
      if (number == nth_ || (lasting && number > nth_)) throw Error(ErrorKind::Io, "injected");
    };
  }
  ~Fault() { disk_.before = {}; }
  Fault(const Fault&) = delete;
  Fault& operator=(const Fault&) = delete;

  bool struck() const { return seen_ > nth_; }

 private:
  MemoryFileSystem& disk_;
  size_t nth_;
  size_t seen_ = 0;
};

/// Whether `work` threw, which it may do only with the disk's own error.
bool fails_cleanly(const std::function<void()>& work, const std::string& text = "injected") {
  try {
    work();
    return false;
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), ErrorKind::Io) << error.what();
    EXPECT_THAT(error.what(), ::testing::HasSubstr(text));
    return true;
  }
}

void expect_the_next_load_clears_up(MemoryFileSystem& disk) {
  Sample::newer().load(disk);
  EXPECT_EQ(disk.paths().size(), kPathsOfADatabase);
}

/// The parameter is what the directory holds beforehand.
class LoadOver : public ::testing::TestWithParam<Holds> {
 protected:
  static std::unique_ptr<MemoryFileSystem> fresh_disk() {
    return GetParam() == Holds::Older ? Sample::older().disk.copy()
                                      : std::make_unique<MemoryFileSystem>();
  }
  static auto either_database() { return ::testing::AnyOf(GetParam(), Holds::Newer); }
};
INSTANTIATE_TEST_SUITE_P(NothingOrADatabase, LoadOver,
                         ::testing::Values(Holds::Nothing, Holds::Older));

TEST_P(LoadOver, SurvivesTheFailureOfEachOperation) {
  ASSERT_NE(Sample::older().transcript, Sample::newer().transcript);
  size_t tried = 0;
  for (const bool lasting : {false, true}) {
    for (size_t nth = 0;; ++nth, ++tried) {
      SCOPED_TRACE(fmt::format("operation {}, lasting {}", nth, lasting));
      const auto disk = fresh_disk();
      const std::vector<std::string> paths_before = disk->paths();
      bool failed = false;
      {
        const Fault fault(*disk, nth, lasting);
        failed = fails_cleanly([&] { Sample::newer().load(*disk); });
        if (!fault.struck()) break;
      }
      EXPECT_EQ(disk->open_files(), 0);
      const Holds holds = what_it_holds(*disk);
      ASSERT_THAT(holds, either_database());
      EXPECT_TRUE(failed || holds == Holds::Newer);
      if (!lasting && holds != Holds::Newer) {
        EXPECT_EQ(disk->paths(), paths_before);
      } else {
        expect_the_next_load_clears_up(*disk);
      }
    }
  }
  EXPECT_GT(tried, 20);
  report_tried(tried, "failed operations of a load");
}

TEST_P(LoadOver, SurvivesADiskThatFillsUp) {
  size_t tried = 0;
  for (uint64_t room = 0;; room += 2039, ++tried) {
    const auto disk = fresh_disk();
    const std::vector<std::string> paths_before = disk->paths();
    disk->free_bytes = room;
    if (!fails_cleanly([&] { Sample::newer().load(*disk); }, "No space")) break;
    ASSERT_EQ(disk->paths(), paths_before);
    ASSERT_EQ(what_it_holds(*disk), GetParam());
  }
  EXPECT_GT(tried, 10);
  report_tried(tried, "full disks");
}

TEST_P(LoadOver, SurvivesACrashOrAPowerCutBeforeEachOperation) {
  const auto disk = fresh_disk();
  std::vector<std::unique_ptr<MemoryFileSystem>> moments;
  disk->before = [&](Operation) { moments.push_back(disk->copy()); };
  Sample::newer().load(*disk);
  EXPECT_EQ(what_it_holds(*disk->after_power_cut([] { return false; })), Holds::Newer);

  std::mt19937_64 random(1);
  size_t cuts = 0;
  const auto cut_power = [&](const MemoryFileSystem& moment, uint64_t quarters_kept) {
    ++cuts;
    auto left = moment.after_power_cut([&] { return random() % 4 < quarters_kept; });
    EXPECT_THAT(what_it_holds(*left), either_database());
    return left;
  };
  for (const auto& moment : moments) {
    for (const uint64_t quarters_kept : {0, 1, 2, 2, 2, 3, 3, 4}) cut_power(*moment, quarters_kept);
    expect_the_next_load_clears_up(*cut_power(*moment, 2));
    // The process was killed here, and the power fails while the next load clears the remains.
    moment->before = [&](Operation operation) {
      if (operation == Operation::Remove) cut_power(*moment, 2);
    };
    expect_the_next_load_clears_up(*moment);
    EXPECT_EQ(what_it_holds(*moment->after_power_cut([] { return false; })), Holds::Newer);
  }
  report_tried(moments.size(), "crashes");
  report_tried(cuts, "power cuts");
}

TEST(Load, SurvivesTheFailureOfEachOperationOnItsTemporaryFiles) {
  const auto load = [](MemoryFileSystem& disk) {
    Loader loader("db",
                  {.symmetric = true, .memory = 48 << 20, .threads = 1, .file_system = &disk});
    loader.set_inputs({.coordinates = Coordinates::Planar});
    std::vector<std::string> topics(100);
    for (size_t topic = 0; topic < topics.size(); ++topic) topics[topic] = std::to_string(topic);
    loader.set_topics(topics);
    loader.add_road_node("a", {0, 0});
    loader.add_road_node("b", {1, 0});
    loader.add_road("a", "b");
    const std::vector<double> influence(topics.size(), 0.123456);
    for (int repeat = 0; repeat < 8000; ++repeat) loader.add_arc("ann", "bo", influence);
    EXPECT_GT(loader.finish().spilled_bytes, 0);
  };
  size_t nth = 0;
  for (;; nth += nth < 12 ? 1 : 7) {  // the same three operations repeat for every block
    MemoryFileSystem disk;
    const Fault fault(disk, nth, false);
    fails_cleanly([&] { load(disk); });
    if (!fault.struck()) break;
    EXPECT_EQ(disk.open_files(), 0);
    EXPECT_THAT(disk.paths().size(), ::testing::AnyOf(0, kPathsOfADatabase)) << nth;
  }
  EXPECT_GT(nth, 100);
}

TEST(Load, AndQueriesTakeShortReadsAndWrites) {
  for (const size_t most : {1, 7, 1000}) {
    MemoryFileSystem disk;
    disk.most_bytes_at_once = most;
    Sample::newer().load(disk);
    EXPECT_EQ(what_it_holds(disk), Holds::Newer);
  }
}

TEST(LoadDeathTest, KilledInAnyStageLeavesTheOldDatabase) {
  storage::FileSystem& files = storage::FileSystem::real();
  const Scratch scratch;
  std::set<std::string> stages;
  Sample::older().load(files,
                       {.progress = [&](std::string_view stage, double) { stages.emplace(stage); }},
                       scratch / "db");
  EXPECT_GT(stages.size(), 4);
  for (const std::string& fatal : stages) {
    const auto die = [&](std::string_view stage, double) {
      if (stage == fatal) std::raise(SIGKILL);
    };
    EXPECT_EXIT(Sample::newer().load(files, {.progress = die}, scratch / "db"),
                ::testing::KilledBySignal(SIGKILL), "");
    EXPECT_EQ(what_it_holds(files, scratch / "db"), Holds::Older) << fatal;
    EXPECT_EQ(files.list(scratch / "db").size(), 5) << "the remains of one load, and no more";
  }
  Sample::newer().load(files, {}, scratch / "db");
  EXPECT_EQ(files.list(scratch / "db").size(), 3);
  report_tried(stages.size(), "killed processes");
}

TEST(Reading, SurvivesTheFailureOfEachOperation) {
  const auto disk = Sample::older().disk.copy();
  size_t nth = 0;
  for (;; ++nth) {
    SCOPED_TRACE(nth);
    ASSERT_EQ(disk->open_files(), 0);
    std::optional<Database> database;
    {
      const Fault fault(*disk, nth, nth % 2 == 1);
      const bool failed = fails_cleanly([&] {
        database = Sample::open(*disk);
        EXPECT_EQ(Sample::transcript_of(*database), Sample::older().transcript);
        EXPECT_TRUE(database->is_current());
        database->check();
      });
      if (!fault.struck()) break;
      EXPECT_TRUE(failed);
    }
    if (!database) continue;
    EXPECT_EQ(DatabaseAccess::state(*database).pool.pinned(), 0);
    EXPECT_EQ(Sample::transcript_of(*database), Sample::older().transcript);
  }
  EXPECT_GT(nth, 30);
  report_tried(nth, "failed operations of opening, querying and checking");
}

TEST(Reading, InABatchFailsOnlyTheQueryThatMetTheFault) {
  const auto disk = Sample::older().disk.copy();
  const Database sound = Sample::open(*disk);
  std::vector<Query> queries;
  for (size_t user = 0; user < 6; ++user) queries.push_back(Sample::query_for(user));
  size_t tried = 0;
  for (const Method method : {Method::Walk, Method::Index}) {
    std::vector<std::string> expected;
    for (const Query& query : queries)
      expected.push_back(summary(sound.query(query, {.method = method})));
    for (size_t nth = 0;; ++nth, ++tried) {
      const Database database = Sample::open(*disk);
      const Fault fault(*disk, nth, false);
      size_t answered = 0;
      const auto judge = [&](size_t index, const Outcome& outcome) {
        const auto* const answer = std::get_if<Answer>(&outcome);
        answered += answer != nullptr && summary(*answer) == expected[index] ? 1 : 0;
        EXPECT_TRUE(answer == nullptr || summary(*answer) == expected[index]);
      };
      database.query_batch(queries, judge, {.method = method}, 2);
      EXPECT_GE(answered + 1, queries.size());
      if (!fault.struck()) break;
    }
  }
  report_tried(tried, "failed reads of a batch");
}

}  // namespace
}  // namespace kith::testing
