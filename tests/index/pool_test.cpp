// Fetching pages in batches, and eviction policies of one's own.
#include <gmock/gmock.h>

#include <fstream>
#include <list>
#include <random>
#include <thread>

#include "kith/storage/eviction.h"
#include "kith/storage/replay.h"
#include "storage/src/tables/page_reader.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace kith::storage {
namespace {

using testing::Fails;

constexpr PageKind kNumbered = PageKind::FirstFree;
constexpr uint32_t kNumberedPages = 250;

/// Page n holds the byte n.
class NumberedPages : public ::testing::Test {
 protected:
  NumberedPages() {
    PageWriter writer(path_, {}, FileSystem::real());
    for (uint32_t page = 1; page <= kNumberedPages; ++page) {
      writer.append(kNumbered, std::array{static_cast<std::byte>(page)});
    }
    writer.finish();
  }

  static uint64_t reads_in(const PageCounts& counts) {
    return counts[static_cast<size_t>(kNumbered)].reads;
  }

  testing::Scratch scratch_;
  std::filesystem::path path_ = scratch_ / "pages";
};

TEST_F(NumberedPages, ABatchLargerThanTheRingIsReadWholeAndItsEndIsShort) {
  for (const bool direct : {false, true}) {
    const auto file = FileSystem::real().open(path_, direct);
    // Every other request is not aligned, which the ring refuses and a plain read makes good.
    struct alignas(4096) Frame : std::array<std::byte, 4096> {};
    std::vector<Frame> frames(kNumberedPages + 2);
    std::vector<ReadRequest> requests;
    for (size_t page = 0; page < frames.size(); ++page) {
      requests.push_back({page * 4096, std::span(frames[page]).first(4096 - page % 2)});
    }
    file->read_batch(requests);
    EXPECT_EQ(requests.back().got, 0);
    for (uint32_t page = 1; page <= kNumberedPages; ++page) {
      EXPECT_EQ(requests[page].got, requests[page].into.size());
      EXPECT_EQ(frames[page][0], static_cast<std::byte>(page));
    }
  }
}

TEST_F(NumberedPages, AMissBringsTheExpectedPagesAndCountsThoseNotUsed) {
  const PageFile file(path_, FileSystem::real(), true);
  BufferPool pool(file, {});
  PageReader reader(pool);
  for (const uint32_t page : {9, 3, 5, 3, 7}) reader.expect(PageId{page}, kNumbered);
  EXPECT_EQ(reads_in(reader.counts()), 0);
  for (const uint32_t page : {5, 7, 5}) {
    EXPECT_EQ(reader.read(PageId{page}, kNumbered)[0], static_cast<std::byte>(page));
    EXPECT_EQ(reads_in(reader.counts()), 4);
  }
  EXPECT_EQ(reader.unused_reads(), 2);
  EXPECT_EQ(pool.pinned(), 1);
  EXPECT_EQ(BufferPool(file, {.batch_reads = false}).batch_size(), 0);
}

TEST_F(NumberedPages, ADamagedPageInABatchFailsOnlyWhoeverPinsIt) {
  std::fstream(path_, std::ios::in | std::ios::out).seekp(4 * 4096).put('x');
  const PageFile file(path_, FileSystem::real(), true);
  BufferPool pool(file, {});
  PageCounts counts{};
  std::array<PageRef, 3> pages{
      {{PageId{999}, kNumbered}, {PageId{4}, kNumbered}, {PageId{5}, kNumbered}}};
  EXPECT_EQ(pool.fetch(pages, counts), 2);
  EXPECT_TRUE(pool.holds(PageId{5}));
  EXPECT_THAT([&] { pool.pin(PageId{4}, kNumbered, counts); }, Fails(ErrorKind::Corrupt, "page 4"));
  EXPECT_EQ(pool.pinned(), 0);
}

TEST_F(NumberedPages, ThreadsFetchAndPinInASmallPool) {
  const PageFile file(path_, FileSystem::real(), true);
  BufferPool pool(file, {.bytes = 12 * 4096});
  std::vector<std::jthread> threads;
  for (unsigned seed = 0; seed < 6; ++seed) {
    threads.emplace_back([&pool, seed] {
      std::mt19937 random(seed);
      PageReader reader(pool);
      for (int round = 0; round < 200; ++round) {
        const auto draw = [&] { return static_cast<uint32_t>(1 + random() % 30); };
        reader.expect(PageId{draw()}, kNumbered);
        const uint32_t page = draw();
        EXPECT_EQ(reader.read(PageId{page}, kNumbered)[0], static_cast<std::byte>(page));
      }
    });
  }
  threads.clear();
  EXPECT_EQ(pool.pinned(), 0);
}

class OwnLru : public experimental::EvictionPolicy {
 public:
  void admit(uint32_t frame, PageId, PageKind kind) override {
    EXPECT_EQ(kind, kNumbered);
    touch(frame);
  }
  void touch(uint32_t frame) override {
    order_.remove(frame);
    order_.push_back(frame);
  }
  uint32_t victim(const std::function<bool(uint32_t)>& is_pinned) override {
    return *std::ranges::find_if_not(order_, is_pinned);
  }

 private:
  std::list<uint32_t> order_;
};

TEST_F(NumberedPages, APolicyOfOnesOwnDecidesTheReadsOfPoolAndReplay) {
  const PolicyFactory own_lru = [](size_t) { return std::make_unique<OwnLru>(); };
  const PageFile file(path_, FileSystem::real());
  BufferPool pool(file, {.bytes = 10 * 4096, .policy = own_lru});
  std::mt19937 random(1);
  for (int run = 0; run < 2; ++run, pool.clear()) {
    PageCounts counts{};
    std::vector<PageId> ids;
    std::vector<PageRef> accesses;
    while (ids.size() < 1000) {
      ids.push_back(PageId{static_cast<uint32_t>(1 + random() % (1 + random() % 40))});
      accesses.push_back({ids.back(), kNumbered});
      pool.pin(ids.back(), kNumbered, counts);
    }
    EXPECT_EQ(reads_in(counts), replay(ids, 10, Eviction::Lru));
    EXPECT_NE(reads_in(counts), replay(ids, 10, Eviction::Clock));
    EXPECT_EQ(reads_in(counts), experimental::replay(accesses, 10, own_lru));
  }
}

TEST_F(NumberedPages, APolicyThatChoosesAPinnedFrameIsRefused) {
  struct AlwaysTheFirst : OwnLru {
    uint32_t victim(const std::function<bool(uint32_t)>&) override { return 0; }
  };
  const PageFile file(path_, FileSystem::real());
  BufferPool pool(file, {.bytes = 8 * 4096,
                         .policy = [](size_t) { return std::make_unique<AlwaysTheFirst>(); }});
  PageCounts counts{};
  Pin first = pool.pin(PageId{1}, kNumbered, counts);
  for (uint32_t page = 2; page <= 8; ++page) pool.pin(PageId{page}, kNumbered, counts);
  EXPECT_THAT([&] { pool.pin(PageId{9}, kNumbered, counts); },
              Fails(ErrorKind::InvalidArgument, "pinned"));
  first = {};
  EXPECT_EQ(pool.pin(PageId{9}, kNumbered, counts).payload()[0], std::byte{9});
}

}  // namespace
}  // namespace kith::storage
