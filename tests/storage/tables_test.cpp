#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <random>

#include "storage/src/catalog/catalog.h"
#include "storage/src/generations/generation.h"
#include "storage/src/sort/sorter.h"
#include "storage/src/tables/fixed_table.h"
#include "storage/src/tables/record_table.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace kith::storage {
namespace {

using ::testing::ElementsAre;
using testing::Fails;
using ::testing::IsEmpty;
using testing::read_file;

std::string noise(size_t size, std::mt19937_64& random) {
  std::string text(size, ' ');
  for (char& letter : text) letter = static_cast<char>('a' + random() % 26);
  return text;
}

class Stores : public ::testing::Test {
 protected:
  testing::Scratch scratch_;
  FileSystem& files_ = FileSystem::real();
  std::mt19937_64 random_{1};
};

class Tables : public Stores {
 protected:
  template <class Writer, class... Arguments>
  auto write(const std::vector<std::string>& records, Arguments... arguments) {
    PageWriter writer(scratch_ / "pages", {.page_size = 1024}, files_);
    Writer table(writer, PageKind::FirstFree, arguments...);
    for (const std::string& record : records) table.append(bytes_of(record));
    auto written = table.finish();
    writer.finish();
    pages_.reset();
    pool_.emplace(file_.emplace(scratch_ / "pages", files_), PoolOptions{.bytes = 8192});
    pages_.emplace(*pool_);
    return written;
  }

  RecordTable expect_round_trip(const std::vector<std::string>& records) {
    const RecordTable table = write<RecordTableWriter>(records);
    EXPECT_LE(table.top.size(), 64);
    RecordCursor cursor(*pages_, table);
    std::vector<uint32_t> keys(records.size());
    std::iota(keys.begin(), keys.end(), 0);
    const auto matches = [&](uint32_t key) { return text_of(cursor.read(key)) == records[key]; };
    EXPECT_TRUE(std::ranges::all_of(keys, matches));
    std::ranges::shuffle(keys, random_);
    EXPECT_TRUE(std::ranges::all_of(keys, matches));
    EXPECT_THAT([&] { cursor.read(table.records); }, Fails(ErrorKind::Corrupt));
    return table;
  }

  std::optional<PageFile> file_;
  std::optional<BufferPool> pool_;
  std::optional<PageReader> pages_;
};

TEST_F(Tables, HoldRecordsOfEveryLengthAroundAPage) {
  std::vector<std::string> records;
  for (size_t size = 0; size < 2100; ++size) records.push_back(noise(size, random_));
  expect_round_trip(records);
  expect_round_trip({});
  expect_round_trip({""});
  expect_round_trip({noise(700'000, random_), "", "x", noise(300'000, random_)});
}

TEST_F(Tables, FindRecordsThroughTwoLevelsOfDirectory) {
  std::vector<std::string> records(40'000);
  for (size_t key = 0; key < records.size(); ++key) {
    if (random_() % 3 > 0) records[key] = fmt::format("{:<{}}", key, random_() % 1500);
  }
  const RecordTable table = expect_round_trip(records);
  EXPECT_GT(table.pages, 64 * table.fan_out);
}

TEST_F(Tables, SpendOnePageOnARecordThatFitsAndNoneOnTheDirectoryNearby) {
  const RecordTable table = write<RecordTableWriter>(std::vector(400, std::string(600, 'x')));
  RecordCursor cursor(*pages_, table);
  for (const uint32_t key : {100, 101, 101, 60, 150}) cursor.read(key);
  EXPECT_EQ(pages_->counts()[static_cast<size_t>(PageKind::Directory)].accesses, 1);
  EXPECT_EQ(pages_->counts()[static_cast<size_t>(PageKind::FirstFree)].accesses, 4);
  EXPECT_EQ(expect_round_trip(std::vector<std::string>(5000)).pages, 10);
}

TEST_F(Tables, OfFixedLengthFindRecordsByDivision) {
  for (const size_t size : {0, 1, 100, 506, 1012}) {
    std::vector<std::string> records(1100);
    for (std::string& record : records) record = noise(size, random_);
    const FixedTable table = write<FixedTableWriter>(records, size);
    for (uint32_t key = 0; key < records.size(); ++key) {
      ASSERT_EQ(text_of(table.read(*pages_, key)), records[key]);
    }
    EXPECT_THAT([&] { table.read(*pages_, 1100); }, Fails(ErrorKind::Corrupt));
  }
}

class Catalogs : public Stores {
 protected:
  void write(size_t count, size_t value_size) {
    entries_.clear();
    while (entries_.size() < count) entries_[noise(8, random_)] = noise(value_size, random_);
    CatalogWriter writer(path_, 42, files_);
    for (const auto& [key, value] : entries_) writer.put(key, value);
    writer.finish();
  }

  std::filesystem::path path_ = scratch_ / "catalog.sst";
  std::map<std::string, std::string> entries_;
};

TEST_F(Catalogs, GetAndScanWhetherEmptySmallOrLarge) {
  for (const size_t count : {0, 1, 300, 9000}) {
    write(count, 1000);
    const Catalog catalog(path_, 1 << 16, files_);
    EXPECT_EQ(catalog.load_id(), 42);
    catalog.verify();
    CatalogReader reader(catalog, 4096);
    std::map<std::string, std::string> scanned;
    for (auto entry = reader.seek(""); entry; entry = reader.next()) {
      scanned.emplace(entry->key, entry->value);
    }
    EXPECT_TRUE(scanned == entries_);
    for (const auto& [key, value] : entries_) {
      ASSERT_EQ(reader.get(key), value);
      ASSERT_FALSE(reader.get(key + "!"));
    }
    EXPECT_FALSE(reader.get(""));
    EXPECT_EQ(reader.counts().lookups, 2 * count + 2);
  }
}

TEST_F(Catalogs, ChargeEachReaderForItsOwnReads) {
  write(500, 100);
  Catalog catalog(path_, 1 << 20, files_);
  for (int round = 0; round < 2; ++round) {
    catalog.clear_cache();
    CatalogReader first(catalog, 4096);
    CatalogReader second(catalog, 4096);
    first.get(entries_.begin()->first);
    second.get(entries_.begin()->first);
    EXPECT_EQ(second.counts().reads, 0);
    second.get(entries_.rbegin()->first);
    EXPECT_EQ(first.counts().reads, 2);  // the index, and a block
    EXPECT_EQ(second.counts().reads, 1);
  }
}

TEST_F(Catalogs, RefuseKeysOutOfOrder) {
  CatalogWriter writer(path_, 1, files_);
  writer.put("b", "");
  EXPECT_THAT([&] { writer.put("b", ""); }, Fails(ErrorKind::InvalidArgument));
}

TEST_F(Catalogs, ReportEveryFlippedBitAndEveryCut) {
  write(3, 10);
  const std::string whole = read_file(path_);
  const auto file = files_.create(path_);
  const auto verifying = [&] { Catalog(path_, 1 << 16, files_).verify(); };
  for (size_t size = 0; size < whole.size(); ++size) {
    ASSERT_THAT(verifying, Fails(ErrorKind::Corrupt, "catalog.sst")) << size;
    file->write(size, bytes_of(whole).subspan(size, 1));
  }
  verifying();
  for (size_t bit = 0; bit < whole.size() * 8; ++bit) {
    std::string damaged = whole;
    damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ 1 << bit % 8);
    file->write(0, bytes_of(damaged));
    EXPECT_THAT(verifying, Fails(ErrorKind::Corrupt, "catalog.sst")) << bit;
  }
}

class Sorters : public Stores {
 protected:
  /// Returns the bytes that were spilled.
  uint64_t expect_sorts(size_t count, uint64_t key_mask, size_t payload_size, size_t memory) {
    Sorter sorter({payload_size, memory, scratch_.path()}, files_);
    std::vector<std::pair<uint64_t, std::string>> rows(count);
    for (auto& [key, payload] : rows) {
      key = random_() & key_mask;
      payload = noise(payload_size, random_);
      sorter.add(key, bytes_of(payload));
    }
    EXPECT_THAT(files_.list(scratch_.path()), IsEmpty());
    std::ranges::stable_sort(rows, {}, [](const auto& row) { return row.first; });
    std::vector<std::pair<uint64_t, std::string>> sorted;
    while (const auto row = sorter.next()) sorted.emplace_back(row->key, text_of(row->payload));
    EXPECT_TRUE(sorted == rows) << count << " rows of " << payload_size << " in " << memory;
    EXPECT_FALSE(sorter.next());
    EXPECT_EQ(sorter.rows(), count);
    return sorter.spilled_bytes();
  }
};

TEST_F(Sorters, AreStableInMemory) {
  for (const uint64_t mask : {0UL, 7UL, 0xf000'00ff'0000'000fUL, ~0UL}) {
    for (const size_t payload_size : {0, 3, 8, 13, 24, 50}) {
      for (const size_t count : {0, 1, 2, 24, 25, 5000}) {
        EXPECT_EQ(expect_sorts(count, mask, payload_size, SIZE_MAX), 0);
      }
    }
  }
}

TEST_F(Sorters, AreStableThroughOneMergeOrSeveral) {
  EXPECT_GT(expect_sorts(100'000, 0xfff, 5, 1 << 20), 0);
  EXPECT_GT(expect_sorts(60'000, ~0UL, 0, 1 << 14), 0);
  EXPECT_GT(expect_sorts(300, 3, 9, 0), 0);
  EXPECT_GT(expect_sorts(12, 3, 100'000, 1 << 19), 0);
}

TEST_F(Sorters, SpillOnRequestAndStop) {
  std::stop_source stop;
  Sorter sorter({.memory = 16, .folder = scratch_.path(), .stop = stop.get_token()}, files_);
  sorter.add(9);
  sorter.add(4);
  EXPECT_GT(sorter.spilled_bytes(), 0);
  EXPECT_EQ(sorter.next().value().key, 4);
  EXPECT_THAT([&] { sorter.add(1); }, Fails(ErrorKind::InvalidArgument));
  stop.request_stop();
  EXPECT_THAT([&] { sorter.next(); }, Fails(ErrorKind::Cancelled));
}

class Generations : public Stores {
 protected:
  void fill(const Staging& staging, std::string_view metadata) {
    PageWriter(staging.pages_path(), {.load_id = staging.load_id()}, files_)
        .finish(bytes_of(metadata));
    CatalogWriter(staging.catalog_path(), staging.load_id(), files_).finish();
  }
  std::filesystem::path publish(std::string_view metadata) {
    Staging staging(directory_, {.overwrite = true}, files_);
    fill(staging, metadata);
    staging.publish();
    return staging.folder();
  }
  Generation open() { return {directory_, {}, files_}; }

  std::filesystem::path directory_ = scratch_ / "nested/db/";
};

TEST_F(Generations, ReplaceOneAnotherWhileAReaderKeepsItsOwn) {
  EXPECT_THAT([&] { open(); }, Fails(ErrorKind::NotFound, "no database"));
  publish("old");
  const Generation old = open();
  EXPECT_TRUE(old.is_current());
  const auto folder = publish("new");
  EXPECT_THAT(files_.list(directory_), ElementsAre("CURRENT", "LOCK", folder.filename()));
  EXPECT_EQ(text_of(open().pages().metadata()), "new");
  EXPECT_FALSE(old.is_current());
  old.pages().verify();
  old.catalog().verify();
}

TEST_F(Generations, LeaveNothingUnlessPublished) {
  fill(Staging(directory_, {}, files_), "dropped");
  EXPECT_THAT(files_.list(scratch_.path()), IsEmpty());
  const auto folder = publish("kept");
  fill(Staging(directory_, {.overwrite = true}, files_), "dropped");
  EXPECT_THAT(files_.list(directory_), ElementsAre("CURRENT", "LOCK", folder.filename()));
}

TEST_F(Generations, OutliveAFailedLoadWhenCurrentIsLostOrWrong) {
  const auto folder = publish("the only copy");
  for (const char* current : {"gen-0000000000000001\n", "noise"}) {
    scratch_.write("nested/db/CURRENT", current);
    fill(Staging(directory_, {.overwrite = true}, files_), "dropped");
    EXPECT_THAT(files_.list(directory_), ElementsAre("CURRENT", "LOCK", folder.filename()));
  }
  files_.remove(directory_ / "CURRENT");
  fill(Staging(directory_, {.overwrite = true}, files_), "dropped");
  EXPECT_THAT(files_.list(directory_), ElementsAre("LOCK", folder.filename()));
}

TEST_F(Generations, ThatLostCurrentAreKeptFromALoadAndComeBackAsAdvised) {
  const std::string name = publish("the only copy").filename();
  files_.remove(directory_ / "CURRENT");
  const std::string advice = "write the line \"" + name + '"';
  EXPECT_THAT([&] { open(); }, Fails(ErrorKind::NotFound, advice));
  EXPECT_THAT([&] { Staging(directory_, {}, files_); }, Fails(ErrorKind::AlreadyExists, advice));
  scratch_.write("nested/db/CURRENT", name + '\n');
  EXPECT_EQ(text_of(open().pages().metadata()), "the only copy");
}

TEST_F(Generations, ThatWereNeverPublishedNeedNoOverwrite) {
  const auto folder = publish("killed before its rename");
  files_.rename(directory_ / "CURRENT", directory_ / "CURRENT.new");
  EXPECT_THAT([&] { open(); }, Fails(ErrorKind::NotFound, "no database"));
  const Staging next(directory_, {}, files_);
  EXPECT_FALSE(exists(folder));
}

TEST_F(Generations, RefuseASecondLoadAndWhatIsNotTheirs) {
  {
    const Staging first(directory_, {}, files_);
    EXPECT_THAT([&] { Staging(directory_, {.overwrite = true}, files_); }, Fails(ErrorKind::Busy));
    EXPECT_TRUE(exists(first.folder()));
  }
  publish("");
  EXPECT_THAT([&] { Staging(directory_, {}, files_); },
              Fails(ErrorKind::AlreadyExists, "`overwrite"));
  const auto notes = scratch_.write("CURRENT", "mine");
  for (const auto& path : {scratch_.path(), notes}) {
    EXPECT_THAT([&] { Staging(path, {.overwrite = true}, files_); },
                Fails(ErrorKind::AlreadyExists, "choose"));
  }
  EXPECT_EQ(read_file(notes), "mine");
  EXPECT_THAT(files_.list(scratch_.path()), ElementsAre("CURRENT", "nested"));
  const auto lock = scratch_.write("LOCK", "another program's");
  scratch_.write("data", "");
  EXPECT_THAT([&] { Staging(scratch_.path(), {.overwrite = true}, files_); },
              Fails(ErrorKind::AlreadyExists));
  EXPECT_EQ(read_file(lock), "another program's");
}

TEST_F(Generations, ClearRemainsButFollowNoLinkAndKeepOtherFiles) {
  publish("");
  create_directory(directory_ / "gen-00000000000000ab");
  scratch_.write("nested/db/gen-00000000000000ab/pages", "half");
  scratch_.write("nested/db/notes.txt", "");
  const auto outside = scratch_.write("outside", "");
  create_directory_symlink(scratch_.path(), directory_ / "gen-00000000000000cd");
  const auto folder = publish("");
  EXPECT_THAT(files_.list(directory_),
              ElementsAre("CURRENT", "LOCK", folder.filename(), "notes.txt"));
  EXPECT_TRUE(exists(outside));
}

TEST_F(Generations, ReportMissingAndMismatchedFilesAndCanBeLoadedOver) {
  const std::string foreign = read_file(publish("") / "catalog.sst");
  const auto catalog = publish("") / "catalog.sst";
  files_.create(catalog)->write(0, bytes_of(foreign));
  EXPECT_THAT([&] { open(); },
              Fails(ErrorKind::Corrupt, "catalog.sst is damaged: it comes from another load"));
  files_.remove(catalog);
  EXPECT_THAT([&] { open(); }, Fails(ErrorKind::Corrupt, "catalog.sst"));
  scratch_.write("nested/db/CURRENT", "gen-../../../../../etc\n");
  EXPECT_THAT([&] { open(); }, Fails(ErrorKind::Corrupt, "CURRENT"));
  publish("mended");
  EXPECT_EQ(text_of(open().pages().metadata()), "mended");
}

}  // namespace
}  // namespace kith::storage
