#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <random>
#include <set>
#include <thread>

#include "kith/storage/replay.h"
#include "storage/src/base/bytes.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace kith::storage {
namespace {

using testing::Fails;
using testing::read_file;

constexpr PageKind kData = PageKind::FirstFree;

std::string text_for_page(uint32_t page) { return fmt::format("{0:*<{1}}", page, page % 900); }

class Pages : public ::testing::Test {
 protected:
  /// Pages 1 to `count` hold text_for_page.
  void write(uint32_t count, PageFileOptions options = {.page_size = 1024},
             std::string_view metadata = "") {
    PageWriter writer(path_, options, files_);
    for (uint32_t page = 1; page <= count; ++page) {
      ASSERT_EQ(writer.next_page(), PageId{page});
      ASSERT_EQ(writer.append(kData, bytes_of(text_for_page(page))), PageId{page});
    }
    writer.finish(bytes_of(metadata));
  }
  auto verifying(const std::string& contents) {
    files_.remove(path_);  // rewriting it in place would make some file systems flush it
    scratch_.write("pages", contents);
    return [&] { PageFile(path_, files_).verify(); };
  }
  uint64_t reads() const { return counts_[static_cast<size_t>(kData)].reads; }

  testing::Scratch scratch_;
  std::filesystem::path path_ = scratch_ / "pages";
  FileSystem& files_ = FileSystem::real();
  PageCounts counts_{};
};

TEST_F(Pages, ComeBackAtEverySizeWithAnyLengthOfMetadata) {
  for (const uint32_t page_size : {1024, 4096, 65536}) {
    for (const size_t length : {0, 1, 460, 461, 1472, 1473, 70'000}) {
      std::string metadata;
      while (metadata.size() < length) metadata += static_cast<char>(metadata.size() % 251);
      write(9, {page_size, 77}, metadata);
      const PageFile file(path_, files_);
      EXPECT_EQ(file.page_size(), page_size);
      EXPECT_EQ(file.load_id(), 77);
      EXPECT_EQ(text_of(file.metadata()), metadata);
      EXPECT_EQ(file.usage()[2].pages, 9);
      EXPECT_EQ(file.usage()[2].used_bytes, 45);
      EXPECT_EQ(file.usage()[0].pages + 9, file.page_count());
      std::vector<std::byte> frame(page_size);
      EXPECT_EQ(text_of(file.read(PageId{9}, frame).payload), text_for_page(9));
      file.verify();
    }
  }
}

TEST_F(Pages, CanBeReadPastTheSystemsCache) {
  write(300);
  try {
    files_.open(path_, true);
  } catch (const Error& error) {
    GTEST_SKIP() << error.what();
  }
  const PageFile file(path_, files_, true);
  BufferPool pool(file, {});
  for (uint32_t page = 1; page <= 300; ++page) {
    EXPECT_EQ(text_of(pool.pin(PageId{page}, kData, counts_).payload()), text_for_page(page));
  }
}

TEST_F(Pages, RefuseBadSizes) {
  for (const uint32_t size : {0, 512, 3000, 131072}) {
    EXPECT_THAT([&] { PageWriter(path_, {size}, files_); }, Fails(ErrorKind::InvalidArgument));
  }
  PageWriter writer(path_, {}, files_);
  const std::string too_long(writer.payload_size() + 1, 'x');
  EXPECT_THAT([&] { writer.append(kData, bytes_of(too_long)); }, Fails(ErrorKind::InvalidArgument));
}

TEST_F(Pages, OfTwoLoadsDifferOnlyInTheHeader) {
  write(20, {1024, 1});
  const std::string first = read_file(path_);
  write(20, {1024, 2});
  EXPECT_NE(first, read_file(path_));
  EXPECT_EQ(first.substr(1024), read_file(path_).substr(1024));
}

TEST_F(Pages, ReportAFlippedBitInAnyByte) {
  write(2);
  const std::string whole = read_file(path_);
  for (size_t byte = 0; byte < whole.size(); ++byte) {
    std::string damaged = whole;
    damaged[byte] = static_cast<char>(damaged[byte] ^ 1 << byte % 8);
    if (byte >= 8 && byte < 12) {
      EXPECT_THAT(verifying(damaged),
                  ::testing::ThrowsMessage<Error>(::testing::HasSubstr("version")));
    } else {
      ASSERT_THAT(
          verifying(damaged),
          Fails(ErrorKind::Corrupt, fmt::format("pages is damaged: page {} ", byte / 1024)));
    }
  }
}

TEST_F(Pages, ReportPagesThatAreMisplacedMissingOrForeign) {
  write(4);
  const std::string whole = read_file(path_);
  EXPECT_THAT(verifying(std::string(whole).replace(3072, 1024, whole, 1024, 1024)),
              Fails(ErrorKind::Corrupt, "page 3 fails"));
  EXPECT_THAT(verifying(whole.substr(0, 2500)), Fails(ErrorKind::Corrupt, "page 2 is cut"));
  EXPECT_THAT(verifying(""), Fails(ErrorKind::Corrupt, "page 0 is cut"));
  EXPECT_THAT(verifying(whole + "x"), Fails(ErrorKind::Corrupt, "page 5 lies past"));

  PageWriter other(path_, {1024}, files_);
  other.append(kData, bytes_of("other"));
  other.finish();
  EXPECT_THAT(verifying(std::string(whole).replace(1024, 1024, read_file(path_), 1024, 1024)),
              Fails(ErrorKind::Corrupt, "page 1 fails"));
}

TEST_F(Pages, OfANewerVersionAreRefusedWithBothNumbers) {
  write(1);
  EXPECT_THAT(
      verifying(read_file(path_).replace(8, 1, "\x07")),
      Fails(ErrorKind::UnsupportedVersion, "version 7, and this release reads up to version 1"));
}

TEST_F(Pages, DoNotOpenUntilFinished) {
  PageWriter writer(path_, {}, files_);
  for (int page = 0; page < 200; ++page) writer.append(kData, {});
  EXPECT_THAT([&] { PageFile(path_, files_); }, Fails(ErrorKind::NotFound));
}

TEST_F(Pages, WrittenAgainDisturbNeitherAReaderNorTheOldFileUnlessFinished) {
  write(5, {.page_size = 1024}, "old");
  const PageFile reading(path_, files_);
  {
    PageWriter abandoned(path_, {}, files_);
    for (int page = 0; page < 200; ++page) abandoned.append(kData, {});
  }
  EXPECT_THAT(files_.list(scratch_.path()), ::testing::ElementsAre("pages"));
  EXPECT_EQ(text_of(PageFile(path_, files_).metadata()), "old");
  write(9, {.page_size = 2048}, "new");
  EXPECT_EQ(text_of(PageFile(path_, files_).metadata()), "new");
  EXPECT_NO_THROW(reading.verify());
}

std::vector<PageId> skewed_accesses(uint32_t pages, size_t count, uint32_t seed) {
  std::mt19937 random(seed);
  std::vector<PageId> accesses(count);
  for (PageId& page : accesses) {
    const uint32_t range = 1 + random() % pages;
    page = PageId{static_cast<uint32_t>(1 + random() % range)};
  }
  return accesses;
}

uint64_t naive_lru(std::span<const PageId> accesses, size_t frames) {
  std::list<PageId> resident;
  uint64_t reads = 0;
  for (const PageId page : accesses) {
    if (resident.remove(page) == 0) ++reads;
    resident.push_front(page);
    if (resident.size() > frames) resident.pop_back();
  }
  return reads;
}

uint64_t naive_clock(std::span<const PageId> accesses, size_t frames) {
  std::list<PageId> queue;
  std::set<PageId> second_chance;
  uint64_t reads = 0;
  for (const PageId page : accesses) {
    if (std::ranges::count(queue, page) == 0) {
      ++reads;
      for (; queue.size() == frames; queue.pop_front()) {
        if (second_chance.erase(queue.front()) > 0) queue.push_back(queue.front());
      }
      queue.push_back(page);
    }
    second_chance.insert(page);
  }
  return reads;
}

/// Tries every victim at every miss.
uint64_t fewest_reads(std::span<const PageId> accesses, std::set<PageId> resident, size_t frames) {
  if (accesses.empty()) return 0;
  const std::set<PageId> victims = resident;
  const uint64_t missed = resident.insert(accesses[0]).second ? 1 : 0;
  if (resident.size() <= frames)
    return missed + fewest_reads(accesses.subspan(1), resident, frames);
  uint64_t best = UINT64_MAX;
  for (const PageId victim : victims) {
    std::set<PageId> left = resident;
    left.erase(victim);
    best = std::min(best, 1 + fewest_reads(accesses.subspan(1), left, frames));
  }
  return best;
}

TEST(Replay, MatchesNaivePolicies) {
  for (uint32_t seed = 0; seed < 40; ++seed) {
    const auto accesses = skewed_accesses(30, 400, seed);
    const size_t frames = 1 + seed % 33;
    EXPECT_EQ(replay(accesses, frames, Eviction::Lru), naive_lru(accesses, frames));
    EXPECT_EQ(replay(accesses, frames, Eviction::Clock), naive_clock(accesses, frames));
    const auto few = skewed_accesses(7, 13, seed);
    EXPECT_EQ(replay_optimal(few, 1 + seed % 3), fewest_reads(few, {}, 1 + seed % 3));
  }
  EXPECT_EQ(replay({}, 4, Eviction::Lru), 0);
  EXPECT_THAT([] { replay_optimal({}, 0); }, Fails(ErrorKind::InvalidArgument));
}

class Pool : public Pages, public ::testing::WithParamInterface<Eviction> {
 protected:
  PoolOptions of_pages(size_t pages) { return {.bytes = pages * 1024, .eviction = GetParam()}; }
};
INSTANTIATE_TEST_SUITE_P(Policies, Pool, ::testing::Values(Eviction::Lru, Eviction::Clock));

TEST_P(Pool, ReadsWhatAReplayPredictsAndAgainAfterClearing) {
  write(200);
  const PageFile file(path_, files_);
  const auto accesses = skewed_accesses(200, 3000, 1);
  for (const size_t frames : {8, 13, 64, 1000}) {
    BufferPool pool(file, of_pages(frames));
    EXPECT_EQ(pool.capacity(), std::min<size_t>(frames, 201));
    for (int round = 0; round < 2; ++round) {
      counts_ = {};
      for (const PageId page : accesses) {
        ASSERT_EQ(text_of(pool.pin(page, kData, counts_).payload()),
                  text_for_page(static_cast<uint32_t>(page)));
      }
      EXPECT_EQ(counts_[2].accesses, accesses.size());
      EXPECT_EQ(reads(), replay(accesses, frames, GetParam()));
      pool.clear();
    }
  }
}

TEST_P(Pool, KeepsAPinnedPageThroughEvictionsAndClearing) {
  write(50);
  const PageFile file(path_, files_);
  BufferPool pool(file, of_pages(8));
  Pin kept = pool.pin(PageId{50}, kData, counts_);
  for (uint32_t page = 1; page < 50; ++page) {
    pool.pin(PageId{page}, kData, counts_);
    if (page % 20 == 0) pool.clear();
  }
  pool.pin(PageId{50}, kData, counts_);
  EXPECT_EQ(reads(), 50);
  EXPECT_EQ(text_of(kept.payload()), text_for_page(50));
  EXPECT_EQ(pool.pinned(), 1);
  kept = {};
  EXPECT_EQ(pool.pinned(), 0);
}

TEST_P(Pool, LeaksNothingWhenAPinFails) {
  write(20);
  scratch_.write("pages", read_file(path_).replace(5 * 1024, 1, "!"));
  const PageFile file(path_, files_);
  PoolOptions options = of_pages(8);
  bool listener_fails = false;
  options.on_access = [&](PageId, PageKind, bool) {
    if (listener_fails) throw Error(ErrorKind::Io, "listener");
  };
  BufferPool pool(file, options);
  const auto pinning = [&](uint32_t page, PageKind kind = kData) {
    return [&, page, kind] { pool.pin(PageId{page}, kind, counts_); };
  };
  for (uint32_t page = 6; page <= 20; ++page) {
    EXPECT_THAT(pinning(5), Fails(ErrorKind::Corrupt, "page 5 fails"));
    EXPECT_THAT(pinning(UINT32_MAX), Fails(ErrorKind::Corrupt, "past the end"));
    EXPECT_THAT(pinning(page, PageKind::Directory), Fails(ErrorKind::Corrupt, "kind"));
    EXPECT_THAT(pinning(page, PageKind{200}), Fails(ErrorKind::Corrupt, "kind"));
    listener_fails = true;
    EXPECT_THAT(pinning(page), Fails(ErrorKind::Io));
    EXPECT_THAT(pinning(1), Fails(ErrorKind::Io));
    listener_fails = false;
  }
  EXPECT_EQ(pool.pinned(), 0);
  std::vector<Pin> all;
  for (uint32_t page = 6; page < 14; ++page) all.push_back(pool.pin(PageId{page}, kData, counts_));
  EXPECT_EQ(pool.pinned(), 8);
}

TEST_F(Pages, PinnedByOneThreadBeyondThePoolAreAnError) {
  write(20);
  const PageFile file(path_, files_);
  BufferPool pool(file, {.bytes = 8 * 1024});
  std::vector<Pin> pins;
  for (uint32_t page = 1; page <= 8; ++page) pins.push_back(pool.pin(PageId{page}, kData, counts_));
  EXPECT_THAT([&] { pool.pin(PageId{9}, kData, counts_); },
              Fails(ErrorKind::LimitExceeded, "all 8 pages"));
  pins.pop_back();
  EXPECT_EQ(text_of(pool.pin(PageId{9}, kData, counts_).payload()), text_for_page(9));
}

TEST_P(Pool, AtItsSmallestServesMoreThreadsThanItHasFrames) {
  write(100);
  const PageFile file(path_, files_);
  EXPECT_THAT([&] { BufferPool(file, of_pages(7)); }, Fails(ErrorKind::InvalidArgument, "8K"));
  BufferPool pool(file, of_pages(kMinPoolPages));
  std::vector<std::jthread> threads;
  for (uint32_t seed = 0; seed < 24; ++seed) {
    threads.emplace_back([&, seed] {
      PageCounts counts{};
      for (const PageId page : skewed_accesses(seed % 2 == 0 ? 100 : 6, 1500, seed)) {
        const Pin pin = pool.pin(page, kData, counts);
        if (counts[2].accesses % 500 == 0)
          std::this_thread::sleep_for(std::chrono::milliseconds(2));
        if (counts[2].accesses % 300 == 0) pool.clear();
        ASSERT_EQ(text_of(pin.payload()), text_for_page(static_cast<uint32_t>(page)));
      }
    });
  }
  threads.clear();
  EXPECT_EQ(pool.pinned(), 0);
}

}  // namespace
}  // namespace kith::storage
