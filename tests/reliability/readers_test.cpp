// Readers beside a writer and one another, and work that is told to stop.
#include <atomic>
#include <numeric>
#include <thread>

#include "kith/filter.h"
#include "tests/reliability/sample.h"
#include "tests/support/errors.h"
#include "tests/support/naive.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

TEST(Readers, SeeOneWholeGenerationWhileItIsReplacedAgainAndAgain) {
  storage::FileSystem& files = storage::FileSystem::real();
  const Scratch scratch;
  Sample::newer().load(files, {}, scratch / "db");
  const Database first = Sample::open(files, scratch / "db");
  std::vector<std::jthread> readers(4);
  for (std::jthread& reader : readers) {
    reader = std::jthread([&](const std::stop_token& stop) {
      do {
        ASSERT_NE(what_it_holds(files, scratch / "db"), Holds::Nothing);
        ASSERT_EQ(Sample::transcript_of(first), Sample::newer().transcript);
      } while (!stop.stop_requested());
    });
  }
  for (int round = 0; round < 12; ++round) {
    (round % 2 == 0 ? Sample::older() : Sample::newer()).load(files, {}, scratch / "db");
  }
  EXPECT_FALSE(first.is_current());
}

TEST(Readers, OpenWhicheverOperationTheReplacementComesBefore) {
  size_t nth = 0;
  for (bool replaced = true; replaced; ++nth) {
    const auto disk = Sample::older().disk.copy();
    size_t seen = 0;
    disk->before = [&](MemoryFileSystem::Operation) {
      if (seen++ == nth) Sample::newer().load(*disk);
    };
    const Database database = Sample::open(*disk);
    replaced = seen > nth;
    disk->before = {};
    const Sample& expected = replaced && database.is_current() ? Sample::newer() : Sample::older();
    EXPECT_EQ(Sample::transcript_of(database), expected.transcript);
  }
  report_tried(nth - 1, "replacements during an opening");
}

TEST(Readers, WriteNothingAndTakeNoLock) {
  using enum MemoryFileSystem::Operation;
  const auto disk = Sample::older().disk.copy();
  const Loader holding_the_lock("db", {.overwrite = true, .file_system = disk.get()});
  EXPECT_THAT([&] { Sample::newer().load(*disk); }, Fails(ErrorKind::Busy));
  disk->before = [](auto operation) {
    EXPECT_THAT(operation, ::testing::AnyOf(Open, List, Measure, Read));
  };
  EXPECT_EQ(what_it_holds(*disk), Holds::Older);
  disk->before = {};
}

TEST(Readers, ShareTheSmallestPoolInAnyNumber) {
  const auto disk = Sample::older().disk.copy();
  const Database database = Sample::open(*disk);
  std::vector<std::jthread> readers;
  for (size_t thread = 0; thread < 48; ++thread) {
    readers.emplace_back([&, thread] {
      for (int round = 0; round < 3; ++round) {
        EXPECT_EQ(Sample::transcript_of(database), Sample::older().transcript);
        if (thread % 8 == 0) database.query(Sample::query_for(0), {.cold = true});
        if (thread % 8 == 1) database.check();
      }
    });
  }
}

/// Hands on everyone, after asking the database some questions of its own.
class BatchingFilter : public experimental::Filter {
 public:
  explicit BatchingFilter(const Database& database) : database_(database) {}

  std::string name() const override { return "batching"; }
  std::vector<uint32_t> candidates(const Query& query, uint32_t,
                                   storage::PageCounts&) const override {
    const std::vector<Query> queries(200, query);
    database_.query_batch(queries, [&](size_t, const Outcome&) { ++answered; }, {}, 4);
    std::vector<uint32_t> everyone(Sample::kUsers);
    std::iota(everyone.begin(), everyone.end(), 0);
    return everyone;
  }

  mutable size_t answered = 0;

 private:
  const Database& database_;
};

TEST(Readers, MayRunABatchFromAFilterInsideAColdQuery) {
  const auto disk = Sample::older().disk.copy();
  const Database database = Sample::open(*disk);
  const BatchingFilter filter(database);
  const Query query = Sample::query_for(0);
  EXPECT_EQ(database.query(query, {.cold = true, .filter = &filter}).members.size(),
            database.query(query).members.size());
  EXPECT_EQ(filter.answered, 200);
}

TEST(Stopping, ALoadAtAnyFileOperationLeavesAWholeDatabaseAndNothingElse) {
  size_t nth = 0;
  for (bool stopped = true; stopped; ++nth) {
    const auto disk = Sample::older().disk.copy();
    std::stop_source stop;
    size_t seen = 0;
    bool in_time = false;
    disk->before = [&](MemoryFileSystem::Operation operation) {
      if (seen++ == nth) stop.request_stop();
      // Publishing is not stopped once it has begun, which is after the stores are read back.
      if (operation == MemoryFileSystem::Operation::Read) in_time = seen > nth;
    };
    Holds expected = Holds::Newer;
    try {
      Sample::newer().load(*disk, {.threads = 2, .stop = stop.get_token()});
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), ErrorKind::Cancelled);
      expected = Holds::Older;
    }
    stopped = stop.stop_requested();
    EXPECT_FALSE(in_time && expected == Holds::Newer) << nth;
    EXPECT_EQ(what_it_holds(*disk), expected);
    EXPECT_EQ(disk->paths().size(), kPathsOfADatabase);
  }
  report_tried(nth - 1, "stopped loads");
}

/// A network in which a query takes many page accesses, and a stop that comes at the nth.
class StopAtAnAccess : public ::testing::Test {
 protected:
  StopAtAnAccess() {
    network_.load("db", {.index = {.baselines = true}, .page_size = 1024, .file_system = &disk_});
  }
  Database open() {
    const auto count = [this](storage::PageId, storage::PageKind, bool) {
      if (++accesses_ == nth_) stop_.request_stop();
    };
    return Database("db", {.pool = {.on_access = count}, .file_system = &disk_});
  }
  std::stop_token stop_at(size_t nth) {
    accesses_ = 0;
    nth_ = nth;
    stop_ = {};
    return stop_.get_token();
  }

  PlainNetwork network_ = random_network(3, 3000);
  MemoryFileSystem disk_;
  std::stop_source stop_;
  size_t accesses_ = 0;
  size_t nth_ = 0;
};

TEST_F(StopAtAnAccess, EndsAQueryOfAnyMethodWithATrueCommunityAndBound) {
  const Database database = open();
  const Naive naive(network_);
  Query query{.k = 2, .max_hops = std::nullopt, .max_distance = 500, .max_steps = 3000};
  size_t largest = 0;
  for (const std::string& user : database.users(0, 8)) {
    Query candidate = query;
    candidate.user = user;
    const size_t candidates = database.query(candidate).stats.candidates;
    if (candidates > std::exchange(largest, std::max(largest, candidates))) query.user = user;
  }
  size_t tried = 0;
  for (const Method method : kEveryMethod) {
    const Answer whole = database.query(query, {.method = method, .stop = stop_at(0)});
    size_t cancelled = 0;
    for (size_t nth = 1; nth < whole.stats.page_accesses; nth += 1 + nth / 2, ++tried) {
      const Answer answer = database.query(query, {.method = method, .stop = stop_at(nth)});
      EXPECT_LT(accesses_, nth + 3000) << to_string(method);
      EXPECT_GE(answer.upper_bound, whole.members.size());
      EXPECT_EQ(answer.proven, answer.stopped_by.empty());
      EXPECT_TRUE(answer.members.empty() || naive.is_community(query, answer.members));
      cancelled += answer.stopped_by == "cancelled" ? 1 : 0;
    }
    EXPECT_GT(cancelled, 0) << to_string(method);
  }
  report_tried(tried, "stopped queries");
}

TEST_F(StopAtAnAccess, EndsAListOfUsers) {
  const Database database = open();
  std::stop_source stop;
  EXPECT_FALSE(database.list_users({}, stop.get_token()).empty());
  stop.request_stop();
  EXPECT_THAT([&] { database.list_users({}, stop.get_token()); }, Fails(ErrorKind::Cancelled));
}

TEST_F(StopAtAnAccess, EndsACheck) {
  const Database database = open();
  database.check(stop_at(0));
  const size_t whole = accesses_;
  for (size_t nth = 1; nth < whole / 2; nth *= 3) {
    EXPECT_THAT([&] { database.check(stop_at(nth)); }, Fails(ErrorKind::Cancelled));
  }
}

}  // namespace
}  // namespace kith::testing
