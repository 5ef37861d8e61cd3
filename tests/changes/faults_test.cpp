// Failed file operations, crashes and power cuts, at every point of a writer's work.
#include <cstdio>
#include <functional>

#include "tests/changes/tables.h"
#include "tests/support/errors.h"
#include "tests/support/memory_file_system.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using DiskOperation = MemoryFileSystem::Operation;

WriterOptions small_writer(MemoryFileSystem& disk) {
  return {.auto_compact = false, .log_bytes = 1024, .file_system = &disk};
}

Database open_on(MemoryFileSystem& disk, const char* directory = "db") {
  return Database(directory, {.file_system = &disk});
}

/// Something that a writer does to a database, and what the database holds after each commit.
struct Scenario {
  MemoryFileSystem start;
  std::vector<Transaction> transactions;
  /// Builds a new generation, if it is set. All transactions but the last are committed meanwhile.
  std::function<void(Writer&, const CompactOptions&)> rebuilds;
  /// An alteration changes what a sequence holds.
  std::map<uint64_t, std::set<std::string>> contents;

  /// Keeps `acknowledged` at the highest sequence that a commit has returned.
  void run(MemoryFileSystem& disk, uint64_t& acknowledged,
           const std::function<void()>& after_commit = {}) const {
    Writer writer("db", small_writer(disk));
    const auto commit = [&](const Transaction& transaction) {
      acknowledged = writer.commit(transaction).sequence;
      if (after_commit) after_commit();
    };
    if (rebuilds) {
      size_t next = 0;
      const auto progress = [&](std::string_view stage, double) {
        while (stage == "catalog" && next + 1 < transactions.size()) commit(transactions[next++]);
      };
      rebuilds(writer, {.threads = 1, .progress = progress});
      acknowledged = writer.sequence();
      if (after_commit) after_commit();
      commit(transactions.back());
    } else {
      for (const Transaction& transaction : transactions) commit(transaction);
    }
    writer.close();
  }

  void learn_contents() {
    const auto disk = start.copy();
    uint64_t acknowledged = open_on(*disk).sequence();
    const auto note = [&] { contents[acknowledged].insert(contents_of(open_on(*disk))); };
    note();
    run(*disk, acknowledged, note);
    ASSERT_GT(contents.size(), transactions.size());
  }

  /// The disk holds a whole prefix of the transactions, with all that were acknowledged.
  uint64_t expect_sound(MemoryFileSystem& disk, uint64_t acknowledged) const {
    const Database database = open_on(disk);
    const uint64_t sequence = database.sequence();
    EXPECT_GE(sequence, acknowledged);
    EXPECT_LE(sequence, acknowledged + 1);
    EXPECT_THAT(contents.at(sequence), ::testing::Contains(contents_of(database)));
    // An earlier release must never take a database that this one has changed for its own.
    EXPECT_TRUE(sequence == contents.begin()->first || database.info().format_version > 2);
    return sequence;
  }
};

void copy_into(MemoryFileSystem& disk, const std::filesystem::path& folder) {
  disk.create_directory("db");
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    const std::filesystem::path path = "db" / entry.path().lexically_relative(folder);
    if (entry.is_directory()) {
      disk.create_directory(path);
    } else {
      const std::string bytes = read_file(entry.path());
      const auto file = disk.create(path);
      file->write(0, std::as_bytes(std::span(bytes)));
      file->sync();
    }
    disk.sync_directory(path.parent_path());
  }
  disk.sync_directory(".");
}

enum class Work { Commits, Compaction, Alteration, LargeAppend, UpgradeFrom1, UpgradeFrom2 };

class WriterFaults : public ::testing::TestWithParam<Work> {
 protected:
  void SetUp() override {
    std::mt19937_64 random(5);
    Tables tables(random_network(5, 12));
    const auto draw = [&](int count) {
      std::vector<Transaction> drawn;
      for (; count > 0; --count) drawn.push_back(tables.draw(random));
      return drawn;
    };
    if (is_upgrade()) {
      const bool is_first = GetParam() == Work::UpgradeFrom1;
      copy_into(scenario.start, is_first ? KITH_GOLDEN "/planar/db" : KITH_GOLDEN "/changed/db");
      ASSERT_EQ(open_on(scenario.start).info().format_version, is_first ? 1 : 2);
      scenario.transactions = {{SetArc{"new", open_on(scenario.start).users().front()}}};
    } else {
      tables.load("db", scenario.start);
      choose_rebuild();
      if (scenario.rebuilds) Writer("db", small_writer(scenario.start)).commit_each(draw(6));
      scenario.transactions = draw(GetParam() == Work::LargeAppend ? 1
                                   : scenario.rebuilds             ? 3
                                                                   : 24);
    }
    first = open_on(scenario.start).sequence();
    scenario.learn_contents();
  }

  /// Another writer goes on from there, and leaves no file that is not in use.
  static void expect_recovery(MemoryFileSystem& disk, uint64_t sequence) {
    EXPECT_EQ(Writer("db", small_writer(disk)).commit({AddKeyword{"u1", "later"}}).sequence,
              sequence + 1);
    const Database database = open_on(disk);
    database.check();
    const auto count = [&](std::string_view part) {
      return std::ranges::count_if(disk.paths(),
                                   [&](const std::string& path) { return path.ends_with(part); });
    };
    EXPECT_EQ(count("/pages"), 1);
    EXPECT_EQ(count(".pages"), database.counters().layers);
    EXPECT_EQ(count(".partial"), 0);
  }

  static bool is_upgrade() { return GetParam() >= Work::UpgradeFrom1; }

  void choose_rebuild() {
    if (GetParam() == Work::Compaction) scenario.rebuilds = &Writer::compact;
    if (GetParam() == Work::Alteration) {
      scenario.rebuilds = [](Writer& writer, const CompactOptions& options) {
        writer.alter({.rules = {.places = Places::Central}, .add_topics = {"z"}}, options);
      };
    }
    if (GetParam() != Work::LargeAppend) return;
    std::string rows = "user,x,y\n";
    for (int row = 0; row < 100; ++row) rows += fmt::format("u{},{},0\n", row % 20, 200 + row);
    scenario.rebuilds = [file = scratch.write("checkins.csv", rows)](Writer& writer,
                                                                     const CompactOptions&) {
      append_files(writer, {.checkins = {.paths = {file}}}, {.threads = 1});
    };
  }

  Scratch scratch;
  Scenario scenario;
  uint64_t first = 0;
};
INSTANTIATE_TEST_SUITE_P(Work, WriterFaults,
                         ::testing::Values(Work::Commits, Work::Compaction, Work::Alteration,
                                           Work::LargeAppend, Work::UpgradeFrom1,
                                           Work::UpgradeFrom2));

TEST_P(WriterFaults, TheFailureOfEachOperationLosesNothing) {
  size_t tried = 0;
  for (size_t nth = 0;; ++nth, ++tried) {
    SCOPED_TRACE(nth);
    const auto disk = scenario.start.copy();
    // Every other fault lasts, so that the tidying up fails too.
    size_t seen = 0;
    disk->before = [&](DiskOperation) {
      const size_t number = seen++;
      if (number == nth || (nth % 2 == 1 && number > nth)) throw Error(ErrorKind::Io, "injected");
    };
    uint64_t acknowledged = first;
    try {
      scenario.run(*disk, acknowledged);
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), ::testing::HasSubstr("injected"));
    }
    disk->before = {};
    if (seen <= nth) break;
    EXPECT_EQ(disk->open_files(), 0);
    scenario.expect_sound(*disk->after_power_cut([] { return false; }), acknowledged);
    const uint64_t sequence = scenario.expect_sound(*disk, acknowledged);
    if (!is_upgrade() || nth % 8 == 0) expect_recovery(*disk, sequence);
    ASSERT_FALSE(HasFailure());
  }
  EXPECT_GT(tried, 50);
  std::puts(fmt::format("tried {} failed operations of a writer", tried).c_str());
}

TEST_P(WriterFaults, ACrashOrAPowerCutBeforeEachOperationLosesNothing) {
  const auto disk = scenario.start.copy();
  uint64_t acknowledged = first;
  std::vector<std::pair<std::unique_ptr<MemoryFileSystem>, uint64_t>> moments;
  disk->before = [&](DiskOperation operation) {
    if (operation == DiskOperation::Read || operation == DiskOperation::Measure) return;
    moments.emplace_back(disk->copy(), acknowledged);
  };
  scenario.run(*disk, acknowledged);
  moments.emplace_back(disk->copy(), acknowledged);

  std::mt19937_64 random(1);
  for (size_t i = 0; i < moments.size(); ++i) {
    SCOPED_TRACE(i);
    const auto& [moment, promised] = moments[i];
    scenario.expect_sound(*moment->after_power_cut([] { return false; }), promised);
    const auto torn = moment->after_power_cut([&] { return random() % 2 == 0; });
    const uint64_t kept = scenario.expect_sound(*torn, promised);
    if (!is_upgrade() || i % 8 == 0) expect_recovery(*torn, kept);

    // What a reader has seen, of a writer that lives or was killed, no power cut takes back.
    const uint64_t seen = scenario.expect_sound(*moment, promised);
    EXPECT_GE(open_on(*moment->after_power_cut([] { return false; })).sequence(), seen);
    ASSERT_FALSE(HasFailure());
  }
  std::puts(fmt::format("tried {} moments of a writer", moments.size()).c_str());
}

TEST(WriterFault, AFollowerSeesOnlyWhatIsDurable) {
  MemoryFileSystem disk;
  std::mt19937_64 random(2);
  Tables tables(random_network(2, 12));
  tables.load("db", disk);
  const LiveDatabase live("db", {.file_system = &disk});
  Writer writer("db", small_writer(disk));
  bool is_looking = false;
  size_t looks = 0;
  disk.before = [&](DiskOperation) {
    if (std::exchange(is_looking, true)) return;
    const uint64_t seen = live.snapshot().sequence();
    EXPECT_GE(open_on(*disk.after_power_cut([] { return false; })).sequence(), seen);
    EXPECT_GE(seen, writer.sequence());
    ++looks;
    is_looking = false;
  };
  for (int left = 20; left > 0; --left) writer.commit(tables.draw(random));
  disk.before = {};
  EXPECT_GT(looks, 100);
}

TEST(WriterFault, AFailedSyncStopsTheWriter) {
  MemoryFileSystem disk;
  Tables(random_network(1, 12)).load("db", disk);
  Writer writer("db", small_writer(disk));
  writer.commit({AddKeyword{"u1", "one"}});
  disk.before = [](DiskOperation operation) {
    if (operation == DiskOperation::Sync) throw Error(ErrorKind::Io, "injected");
  };
  EXPECT_THAT([&] { writer.commit({AddKeyword{"u1", "two"}}); }, Fails(ErrorKind::Io, "stopped"));
  disk.before = [](DiskOperation) { FAIL() << "a stopped writer used the disk"; };
  EXPECT_THAT([&] { writer.commit({AddKeyword{"u1", "three"}}); }, Fails(ErrorKind::Io, "stopped"));
  EXPECT_THAT([&] { writer.compact(); }, Fails(ErrorKind::Io, "stopped"));
  EXPECT_THAT(writer.status().stopped.value().what(), ::testing::HasSubstr("injected"));
  EXPECT_EQ(writer.sequence(), 1);

  // It has let go of the database, though it is still open.
  disk.before = {};
  EXPECT_FALSE(Writer("db", small_writer(disk)).status().stopped);
  writer.close();
}

TEST(WriterFault, FollowersTakeACommitThatLostItsSeal) {
  for (const bool next_writer_comes : {false, true}) {
    MemoryFileSystem disk;
    Tables(random_network(1, 12)).load("db", disk);
    Writer writer("db", small_writer(disk));
    writer.commit({AddKeyword{"u1", "one"}});
    const LiveDatabase live("db", {.file_system = &disk});
    bool has_synced = false;
    disk.before = [&](DiskOperation operation) {
      if (has_synced) throw Error(ErrorKind::Io, "injected");
      has_synced = operation == DiskOperation::Sync;
    };
    EXPECT_THAT([&] { writer.commit({AddKeyword{"u1", "two"}}); }, Fails(ErrorKind::Io));
    disk.before = {};
    writer.close();
    if (next_writer_comes) writer = Writer("db", small_writer(disk));
    EXPECT_EQ(live.snapshot().sequence(), 2);
  }
}

TEST(WriterFault, AFollowerSyncsARecordOnlyIfItsWriterIsGone) {
  MemoryFileSystem disk;
  Tables(random_network(1, 12)).load("db", disk);
  Writer writer("db", small_writer(disk));
  writer.commit({AddKeyword{"u1", "one"}});
  const LiveDatabase live("db", {.file_system = &disk});
  bool has_looked = false;
  disk.before = [&](DiskOperation operation) {
    if (operation != DiskOperation::Sync || std::exchange(has_looked, true)) return;
    EXPECT_EQ(live.snapshot().sequence(), 1);
    throw Error(ErrorKind::Io, "injected");
  };
  EXPECT_THAT([&] { writer.commit({AddKeyword{"u1", "two"}}); }, Fails(ErrorKind::Io));
  writer.close();
  EXPECT_EQ(live.snapshot().sequence(), 2);
  EXPECT_EQ(open_on(*disk.after_power_cut([] { return false; })).sequence(), 2);
}

TEST(WriterFault, ACompactionThatFindsNoRoomLeavesTheWriterWorking) {
  MemoryFileSystem disk;
  Tables(random_network(1, 12)).load("db", disk);
  Writer writer("db", small_writer(disk));
  disk.free_bytes = 5000;
  EXPECT_THAT([&] { writer.compact(); }, Fails(ErrorKind::Io, "No space"));
  disk.free_bytes = UINT64_MAX;
  EXPECT_EQ(writer.commit({AddKeyword{"u1", "one"}}).sequence, 1);
}

TEST(WriterFault, ABackupIsWholeOrAbsentAfterEachFailureAndPowerCut) {
  MemoryFileSystem start;
  std::mt19937_64 random(3);
  Tables tables(random_network(3, 12));
  tables.load("db", start);
  {
    Writer writer("db", small_writer(start));
    for (int left = 20; left > 0; --left) writer.commit(tables.draw(random));
  }
  const std::string expected = contents_of(open_on(start));
  const auto is_there = [&](MemoryFileSystem& disk) {
    try {
      EXPECT_EQ(contents_of(open_on(disk, "copy")), expected);
      return true;
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), ErrorKind::NotFound) << error.what();
      return false;
    }
  };
  size_t nth = 0;
  for (bool is_done = false; !is_done; ++nth) {
    SCOPED_TRACE(nth);
    const auto disk = start.copy();
    const Database database = open_on(*disk);
    size_t seen = 0;
    disk->before = [&](DiskOperation) {
      if (seen++ != nth) return;
      is_there(*disk->after_power_cut([&] { return random() % 2 == 0; }));
      throw Error(ErrorKind::Io, "injected");
    };
    try {
      database.backup("copy");
      is_done = seen <= nth;
      EXPECT_TRUE(!is_done || is_there(*disk->after_power_cut([] { return false; })));
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), ::testing::HasSubstr("injected"));
    }
    disk->before = {};
    is_there(*disk);
    ASSERT_FALSE(HasFailure());
  }
  std::puts(fmt::format("tried {} operations of a backup", nth).c_str());
}

TEST(WriterFault, DamageInTheLogIsReportedAndNeverTakenForItsEnd) {
  MemoryFileSystem disk;
  Tables(random_network(1, 12)).load("db", disk);
  {
    Writer writer("db", {.log_bytes = 16'384, .file_system = &disk});
    for (const char* user : {"u1", "u2", "u3"}) writer.commit({AddCheckin{user, Point{5, 0}}});
  }
  const std::string expected = contents_of(open_on(disk));
  const uint64_t used = open_on(disk).counters().log_bytes;
  const std::string path = fmt::format("db/gen-{:016x}/changes.log", open_on(disk).info().load_id);
  std::string& log = disk.contents(path);
  size_t reported = 0;
  for (size_t byte = 0; byte < used + 64; ++byte) {
    log[byte] ^= 0x10;
    try {
      EXPECT_EQ(contents_of(open_on(disk)), expected) << byte;  // a seal, padding or the blank end
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), ErrorKind::Corrupt);
      EXPECT_THAT(error.what(), ::testing::HasSubstr("changes.log"));
      ++reported;
    }
    log[byte] ^= 0x10;
  }
  EXPECT_GE(reported, used - 3 * 15);

  std::fill_n(log.begin() + static_cast<ptrdiff_t>(used / 2), used / 3, '\0');
  EXPECT_THAT([&] { open_on(disk); }, Fails(ErrorKind::Corrupt, "is broken"));
  EXPECT_THAT([&] { Writer("db", small_writer(disk)); }, Fails(ErrorKind::Corrupt, "is broken"));
  log.resize(used / 3);
  EXPECT_THAT([&] { open_on(disk); }, Fails(ErrorKind::Corrupt, "size"));
  disk.remove(path);
  EXPECT_THAT([&] { open_on(disk); }, Fails(ErrorKind::Corrupt, "changes.log"));
  EXPECT_THAT([&] { Tables(random_network(1, 12)).load("db", disk); },
              Fails(ErrorKind::AlreadyExists, "`discard_changes`"));
}

TEST(WriterFault, ALostOrDamagedLayerIsReported) {
  MemoryFileSystem start;
  std::mt19937_64 random(3);
  Tables tables(random_network(3, 12));
  tables.load("db", start);
  {
    Writer writer("db", small_writer(start));
    for (int left = 20; left > 0; --left) writer.commit(tables.draw(random));
  }
  size_t files = 0;
  for (const std::string& path : start.paths()) {
    if (path.find("layer-") == std::string::npos) continue;
    ++files;
    const auto disk = start.copy();
    std::string& bytes = disk->contents(path);
    for (size_t byte = 0; byte < bytes.size(); byte += 97) {
      bytes[byte] ^= 0x10;
      EXPECT_THAT([&] { open_on(*disk).check(); }, Fails(ErrorKind::Corrupt, "layer-")) << byte;
      bytes[byte] ^= 0x10;
    }
    disk->remove(path);
    EXPECT_THAT([&] { open_on(*disk); }, Fails(ErrorKind::Corrupt, "layer-"));
  }
  EXPECT_GE(files, 2);
}

}  // namespace
}  // namespace kith::testing
