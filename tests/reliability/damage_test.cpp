#include <algorithm>

#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/manifest.h"
#include "storage/src/layout/page_kinds.h"
#include "tests/reliability/sample.h"
#include "tests/support/database_image.h"
#include "tests/support/errors.h"

namespace kith::testing {
namespace {

void flip_bit(std::string& bytes, size_t bit) {
  bytes[bit / 8] = static_cast<char>(bytes[bit / 8] ^ 1 << bit % 8);
}

std::string path_ending(const MemoryFileSystem& disk, std::string_view name) {
  const std::vector<std::string> paths = disk.paths();
  return *std::ranges::find_if(paths,
                               [&](const std::string& path) { return path.ends_with(name); });
}

class Damage : public ::testing::Test {
 protected:
  /// Queries give the right answer or this error, and the check gives the error.
  void expect_reported(const std::string& text, ErrorKind kind = ErrorKind::Corrupt) {
    try {
      EXPECT_EQ(Sample::transcript_of(Sample::open(*disk_)), Sample::older().transcript);
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), kind);
      EXPECT_THAT(error.what(), ::testing::HasSubstr(text));
    }
    EXPECT_THAT([&] { Sample::open(*disk_).check(); }, Fails(kind, text));
  }
  std::string at_page(size_t page) const {
    return fmt::format("{} is damaged: page {} ", pages_path_, page);
  }

  std::unique_ptr<MemoryFileSystem> disk_ = Sample::older().disk.copy();
  std::string pages_path_ = path_ending(*disk_, "pages");
  std::string catalog_path_ = path_ending(*disk_, "catalog.sst");
  std::string& pages_ = disk_->contents(pages_path_);
  std::string& catalog_ = disk_->contents(catalog_path_);
  const std::string sound_pages_ = pages_;
  const size_t page_count_ = pages_.size() / 1024;
};

TEST_F(Damage, AFlippedBitInAnyPageIsReportedWithFileAndPage) {
  size_t tried = 0;
  for (size_t bit = 0; bit < pages_.size() * 8; bit += 1021, ++tried) {
    flip_bit(pages_, bit);
    expect_reported(at_page(bit / 8 / 1024));
    flip_bit(pages_, bit);
  }
  report_tried(tried, "flipped bits in pages");
}

TEST_F(Damage, AFlippedBitInTheCatalogIsReportedWithTheFile) {
  size_t tried = 0;
  for (size_t bit = 0; bit < catalog_.size() * 8; bit += 37, ++tried) {
    flip_bit(catalog_, bit);
    expect_reported(catalog_path_);
    flip_bit(catalog_, bit);
  }
  report_tried(tried, "flipped bits in the catalog");
}

TEST_F(Damage, AFlippedBitInCurrentIsReported) {
  std::string& current = disk_->contents("db/CURRENT");
  for (size_t bit = 0; bit < current.size() * 8; ++bit) {
    flip_bit(current, bit);
    expect_reported(" is damaged");
    flip_bit(current, bit);
  }
  report_tried(current.size() * 8, "flipped bits in CURRENT");
}

TEST_F(Damage, APageThatIsMisplacedZeroedOrCutIsReported) {
  for (size_t page = 0; page < page_count_; ++page) {
    pages_ = std::string(sound_pages_)
                 .replace(page * 1024, 1024, sound_pages_, (page + 1) % page_count_ * 1024, 1024);
    expect_reported(at_page(page));
    pages_.replace(page * 1024, 1024, 1024, '\0');
    expect_reported(at_page(page));
    pages_ = sound_pages_.substr(0, page * 1024 + page % 2 * 500);
    expect_reported(at_page(page) + "is cut off");
  }
  report_tried(3 * page_count_, "misplaced, zeroed and cut pages");
}

TEST_F(Damage, APageOfAnotherLoadInItsOwnPlaceIsReported) {
  const auto other = Sample::newer().disk.copy();
  const std::string foreign = other->contents(path_ending(*other, "pages"));
  const size_t shared = std::min(page_count_, foreign.size() / 1024);
  for (size_t page = 1; page < shared; ++page) {
    pages_ = std::string(sound_pages_).replace(page * 1024, 1024, foreign, page * 1024, 1024);
    expect_reported(at_page(page));
  }
  report_tried(shared - 1, "pages of another load");
}

TEST_F(Damage, AFileThatIsCutWhileOpenIsReported) {
  const Database database = Sample::open(*disk_);
  pages_.resize(1024);
  EXPECT_THAT([&] { Sample::transcript_of(database); }, Fails(ErrorKind::Corrupt, "is cut off"));
  pages_ = sound_pages_;
  catalog_.resize(catalog_.size() / 2);
  EXPECT_THAT([&] { database.check(); }, Fails(ErrorKind::Corrupt, catalog_path_));
}

TEST_F(Damage, AStoreOfAnotherLoadOrAMissingOneIsReported) {
  const auto other = Sample::newer().disk.copy();
  catalog_ = other->contents(path_ending(*other, "catalog.sst"));
  expect_reported(catalog_path_ + " is damaged: it comes from another load");
  pages_ = other->contents(path_ending(*other, "pages"));
  expect_reported(pages_path_ + " is damaged: it comes from another load");
  for (const std::string& path : {catalog_path_, pages_path_}) {
    disk_->remove(path);
    expect_reported(path);
  }
  disk_->remove("db/CURRENT");
  expect_reported("CURRENT", ErrorKind::NotFound);
}

TEST_F(Damage, ANewerFormatIsRefusedWithBothNumbers) {
  pages_[8] = 9;
  expect_reported("version 9, and this release reads up to version 1",
                  ErrorKind::UnsupportedVersion);
}

/// Changes that keep every checksum right, as a fault in the loader would.
class Inconsistency : public ::testing::Test {
 protected:
  /// Whether the check objects. If it does not, no query may find the database malformed.
  static bool is_found(const DatabaseImage& image) {
    MemoryFileSystem disk;
    image.publish("db", disk);
    try {
      Sample::open(disk).check();
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), ErrorKind::Corrupt) << error.what();
      return true;
    }
    Sample::transcript_of(Sample::open(disk));
    return false;
  }

  const DatabaseImage sound_{"db", *Sample::older().disk.copy()};
};

TEST_F(Inconsistency, IsNotFoundInASoundCopy) { EXPECT_FALSE(is_found(sound_)); }

TEST_F(Inconsistency, InAnyEntryOfTheCatalogIsFound) {
  for (const auto& [key, value] : sound_.catalog) {
    DatabaseImage image = sound_;
    flip_bit(image.catalog[key], 8 * (value.size() - 1));
    EXPECT_TRUE(key == "z" || is_found(image)) << key;  // z ends in a stage's time
    image.catalog.erase(key);
    EXPECT_TRUE(is_found(image)) << key;
  }
  report_tried(2 * sound_.catalog.size(), "changed and dropped catalog entries");
}

TEST_F(Inconsistency, InAnyPageThatLostItsEndOrItsKindIsFound) {
  for (size_t page = 0; page < sound_.pages.size(); ++page) {
    DatabaseImage image = sound_;
    image.pages[page].payload.resize(image.pages[page].payload.size() / 2);
    EXPECT_TRUE(is_found(image)) << page + 1;
    image.pages[page] = {storage::PageKind{31}, sound_.pages[page].payload};
    EXPECT_TRUE(is_found(image)) << page + 1;
  }
  report_tried(2 * sound_.pages.size(), "shortened and relabelled pages");
}

TEST_F(Inconsistency, InTrussNumbersOnWhichAllListsAgreeIsFound) {
  MemoryFileSystem disk;
  Loader loader("db", {.page_size = 1024, .file_system = &disk});
  for (const char* pair : {"ab", "ac", "ad", "bc", "bd", "cd"}) {
    loader.add_arc({pair, 1}, {pair + 1, 1});
  }
  loader.finish();
  DatabaseImage image("db", disk);
  // Each head has no keywords, and then a run of truss number 4 with three entries of three bytes.
  const std::string_view run("\0\4\11", 3);
  size_t lowered = 0;
  for (auto& [kind, payload] : image.pages) {
    if (kind != page_kind::kAdjacency) continue;
    for (size_t at = 0; (at = payload.find(run, at)) != std::string::npos; ++lowered) {
      payload[at + 1] = 3;
    }
  }
  ASSERT_EQ(lowered, 4);
  image.publish("db", disk);
  EXPECT_THAT([&] { Sample::open(disk).check(); },
              Fails(ErrorKind::Corrupt, "truss number 3, which is 4"));
}

TEST_F(Inconsistency, InAnyCountOfTheManifestIsFound) {
  const std::vector<void (*)(Manifest&)> changes = {
      [](Manifest& manifest) { --manifest.social.users; },
      [](Manifest& manifest) { ++manifest.social.friendships; },
      [](Manifest& manifest) { ++manifest.social.keywords; },
      [](Manifest& manifest) { manifest.social.topics.pop_back(); },
      [](Manifest& manifest) { ++manifest.roads.checkins; },
      [](Manifest& manifest) { ++manifest.roads.roads; },
      [](Manifest& manifest) { manifest.road_pivots->places[0] = PlaceId{1'000'000}; },
      [](Manifest& manifest) { manifest.roads.scale.unit = -1; },
      [](Manifest& manifest) { manifest.roads.scale.unit *= 1.01; }};
  for (size_t change = 0; change < changes.size(); ++change) {
    DatabaseImage image = sound_;
    Manifest manifest =
        Manifest::decode(storage::bytes_of(image.manifest), storage::kDatabaseVersion);
    changes[change](manifest);
    image.manifest = storage::text_of(manifest.encode().bytes());
    EXPECT_TRUE(is_found(image)) << change;
  }
}

}  // namespace
}  // namespace kith::testing
