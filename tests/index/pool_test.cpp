// Fetching pages in batches, and eviction policies of one's own.
#include <gmock/gmock.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <fstream>
#include <list>
#include <random>
#include <thread>

#include "kith/storage/eviction.h"
#include "kith/storage/replay.h"
#include "storage/src/tables/page_reader.h"
#include "storage/src/tables/record_table.h"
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
  for (const uint32_t page : {90, 30, 50, 30, 70}) reader.expect(PageId{page}, kNumbered);
  EXPECT_EQ(reads_in(reader.counts()), 0);
  for (const uint32_t page : {50, 70, 50}) {
    EXPECT_EQ(reader.read(PageId{page}, kNumbered)[0], static_cast<std::byte>(page));
    EXPECT_EQ(reads_in(reader.counts()), 4);
  }
  EXPECT_EQ(reader.unused_reads(), 2);
  EXPECT_EQ(pool.pinned(), 1);
  EXPECT_EQ(BufferPool(file, {.batch_reads = false}).batch_size(), 0);
}

TEST_F(NumberedPages, ANarrowGapInABatchIsReadAndCountedToo) {
  const PageFile file(path_, FileSystem::real(), true);
  for (const auto& [frames, reads] : {std::pair<size_t, uint64_t>(200, 6), {16, 4}}) {
    BufferPool pool(file, {.bytes = frames * 4096});
    PageReader reader(pool);
    for (const uint32_t page : {12, 15, 100}) reader.expect(PageId{page}, kNumbered);
    for (const uint32_t page : {11, 12, 15, 100}) {
      EXPECT_EQ(reader.read(PageId{page}, kNumbered)[0], static_cast<std::byte>(page));
    }
    EXPECT_EQ(reads_in(reader.counts()), reads);
    EXPECT_EQ(reader.unused_reads(), reads - 4);
    EXPECT_EQ(pool.holds(PageId{13}), reads > 4);
  }
}

TEST_F(NumberedPages, AnExpectedDirectoryPageComesWithTheNextMiss) {
  PageWriter writer(path_, {.page_size = 1024}, FileSystem::real());
  RecordTableWriter records(writer, kNumbered);
  for (int page = 0; page < 600; ++page) records.append(std::array<std::byte, 900>{});
  const RecordTable table = records.finish();
  writer.finish();
  ASSERT_EQ(table.top.size(), 3);

  const PageFile file(path_, FileSystem::real(), true);
  BufferPool pool(file, {});
  PageReader reader(pool);
  expect_directory(reader, table, 300);
  reader.read(table.first_page, kNumbered);
  EXPECT_EQ(reader.unused_reads(), 1);
  RecordCursor(reader, table).read(300);
  EXPECT_EQ(reader.unused_reads(), 0);
}

TEST_F(NumberedPages, ALongRecordComesWholeWithItsFirstPage) {
  PageWriter writer(path_, {.page_size = 1024}, FileSystem::real());
  RecordTableWriter records(writer, kNumbered);
  for (const size_t size : {2500, 10, 3500, 1500}) records.append(std::vector<std::byte>(size));
  const RecordTable table = records.finish();
  writer.finish();

  const PageFile file(path_, FileSystem::real(), true);
  for (const auto& [key, pages] : {std::pair(0U, 3U), {1, 1}, {2, 4}, {3, 2}}) {
    BufferPool pool(file, {}, 100);
    PageReader reader(pool);
    RecordCursor cursor(reader, table);
    cursor.read_until(key, [](Bytes) { return true; });
    EXPECT_EQ(reads_in(reader.counts()), pages);
    EXPECT_EQ(reader.unused_reads(), pages - 1);
    cursor.read(key);
    EXPECT_EQ(reads_in(reader.counts()), pages);
    EXPECT_EQ(reader.unused_reads(), 0);
  }
}

/// Makes one system call fail on this thread alone, as a container's profile may.
bool refuse_on_this_thread(uint32_t call) {
  std::array<sock_filter, 4> rules{{BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
                                    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
                                    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
                                    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)}};
  const sock_fprog program{rules.size(), rules.data()};
  return ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         ::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

TEST_F(NumberedPages, ABatchIsReadPlainlyWhereTheKernelRefusesTheRing) {
  const PageFile file(path_, FileSystem::real(), true);
  for (const uint32_t call : {SYS_io_uring_setup, SYS_io_uring_enter}) {
    // A new thread has no ring yet, and its filter ends with it.
    std::jthread([&] {
      if (!refuse_on_this_thread(call)) GTEST_SKIP() << "this system has no seccomp filters";
      ASSERT_EQ(::syscall(call, -1, 0, 0, 0, 0, 0), -1);
      ASSERT_EQ(errno, EPERM);
      BufferPool pool(file, {});
      PageReader reader(pool);
      for (const uint32_t first : {1, 101}) {
        const std::array pages{first, first + 1, first + 50};
        for (const uint32_t page : pages) reader.expect(PageId{page}, kNumbered);
        for (const uint32_t page : pages) {
          EXPECT_EQ(reader.read(PageId{page}, kNumbered)[0], static_cast<std::byte>(page));
          EXPECT_TRUE(pool.holds(PageId{pages.back()}));
        }
      }
      EXPECT_EQ(reads_in(reader.counts()), 6);
    }).join();
  }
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
