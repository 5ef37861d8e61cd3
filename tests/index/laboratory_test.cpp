// Traces, batches, workloads, sweeps, a filter of one's own, and the paper's networks.
#include "kith/laboratory.h"

#include <gmock/gmock.h>

#include <map>
#include <numeric>
#include <set>
#include <sstream>

#include "kith/formats.h"
#include "kith/storage/replay.h"
#include "tests/support/errors.h"
#include "tests/support/random_network.h"
#include "tests/support/scratch.h"
#include "tools/generate/synthetic.h"

namespace kith::experimental {
namespace {

using testing::Fails;

class Laboratory : public ::testing::Test {
 protected:
  Laboratory() { testing::random_network(1, 1500).load(scratch_ / "db", {.page_size = 1024}); }

  Database open(const OpenOptions& options = {}) const {
    return Database(scratch_ / "db", options);
  }

  WorkloadOptions workload_{
      .queries = 40, .limits = {.max_distance = 400, .min_influence = 0.2}, .keywords = 2};

 private:
  testing::Scratch scratch_;
};

PageCost cost_of(const Answer& answer, std::string_view kind) {
  const auto found = std::ranges::find(answer.stats.pages, kind, &PageCost::kind);
  return found == answer.stats.pages.end() ? PageCost{} : *found;
}

TEST_F(Laboratory, ReplayingATracePredictsTheReadsOfEveryPool) {
  const std::vector<Query> queries = generate_workload(open(), workload_);
  const auto reads_with = [&](const storage::PoolOptions& pool) {
    const Database database = open({.pool = pool});
    uint64_t reads = 0;
    for (const Query& query : queries) {
      for (const Method method : {Method::Walk, Method::Index}) {
        reads += database.query(query, {.method = method}).stats.page_reads;
      }
    }
    return reads;
  };
  std::vector<storage::PageId> trace;
  reads_with(
      {.on_access = [&](storage::PageId page, storage::PageKind, bool) { trace.push_back(page); }});

  std::set<uint64_t> seen;
  for (const size_t frames : {8, 21, 64, 150}) {
    for (const auto eviction : {storage::Eviction::Lru, storage::Eviction::Clock}) {
      const uint64_t reads = reads_with({.bytes = frames * 1024, .eviction = eviction});
      EXPECT_EQ(storage::replay(trace, frames, eviction), reads);
      EXPECT_LE(storage::replay_optimal(trace, frames), reads);
      seen.insert(reads);
    }
  }
  EXPECT_GT(seen.size(), 4);
}

TEST_F(Laboratory, ABatchOfNearbyQueriesReadsFewerIndexPagesThanTheyDoAlone) {
  std::vector<Query> queries;
  for (const std::string& user : open().users(100, 20)) {
    queries.push_back({.user = user, .k = 2, .max_distance = 300});
  }
  const OpenOptions small_pool{.pool = {.bytes = storage::kMinPoolPages * 1024}};
  const QueryOptions by_index{.method = Method::Index};
  const Database database = open(small_pool);
  uint64_t alone = 0;
  uint64_t together = 0;
  open(small_pool)
      .query_batch(
          queries,
          [&](size_t index, const Outcome& outcome) {
            const Answer own = database.query(queries[index], by_index);
            EXPECT_EQ(std::get<Answer>(outcome).members, own.members);
            alone += cost_of(own, "index").reads;
            together += cost_of(std::get<Answer>(outcome), "index").reads;
          },
          by_index, 1);
  EXPECT_GT(together, 0);
  EXPECT_LT(3 * together, alone);
}

TEST_F(Laboratory, AWorkloadIsSeededAndFitsItsOptions) {
  const Database database = open();
  const auto as_text = [&] {
    std::string text;
    for (const Query& query : generate_workload(database, workload_)) text += to_json(query);
    return text;
  };
  const std::string first = as_text();
  EXPECT_EQ(first, as_text());
  ++workload_.seed;
  EXPECT_NE(first, as_text());

  std::set<std::string> users;
  for (const Query& query : generate_workload(database, workload_)) {
    users.insert(query.user);
    EXPECT_EQ(std::set(query.keywords.begin(), query.keywords.end()).size(), 2);
    EXPECT_THAT(query.topics, ::testing::UnorderedElementsAre("x", "y"));
    if (const auto own = database.keywords(query.user); !own.empty()) {
      EXPECT_THAT(own, ::testing::Contains(query.keywords[0]));
    }
  }
  EXPECT_EQ(users.size(), 40);
}

TEST_F(Laboratory, AWorkloadHasOnlyAnsweredQueriesOnRequestOrGivesUp) {
  const Database database = open();
  const auto count_empty = [&] {
    return std::ranges::count_if(generate_workload(database, workload_), [&](const Query& query) {
      return database.query(query).members.empty();
    });
  };
  EXPECT_GT(count_empty(), 0);
  workload_.non_empty = true;
  EXPECT_EQ(count_empty(), 0);
  workload_.queries = 2;
  workload_.limits.k = 50;
  EXPECT_THAT(count_empty, Fails(ErrorKind::NotFound, "none of 400 random queries"));
  workload_.queries = 0;
  EXPECT_THAT(count_empty, Fails(ErrorKind::InvalidArgument));
}

/// Hands over the positions below a number, backwards, and claims some pages.
class FirstUsers : public Filter {
 public:
  explicit FirstUsers(uint32_t count, std::string name = "first")
      : count_(count), name_(std::move(name)) {}

  std::string name() const override { return name_; }
  std::vector<uint32_t> candidates(const Query&, uint32_t,
                                   storage::PageCounts& counts) const override {
    counts[2] = {5, 2};
    counts[3] = {2, 1};
    std::vector<uint32_t> positions(count_);
    std::iota(positions.rbegin(), positions.rend(), 0);
    return positions;
  }
  void clear_caches() const override { ++clearings; }

  mutable int clearings = 0;

 private:
  uint32_t count_;
  std::string name_;
};

TEST_F(Laboratory, AFilterOfOnesOwnFeedsTheRefinementAndIsCharged) {
  const Database database = open();
  workload_.non_empty = true;
  const FirstUsers everyone(1500);
  const FirstUsers nobody(0);
  const FirstUsers too_many(1501);
  for (const Query& query : generate_workload(database, workload_)) {
    const Answer answer = database.query(query, {.cold = true, .filter = &everyone});
    EXPECT_EQ(answer.members.size(), database.query(query).members.size());
    EXPECT_EQ(answer.stats.method, "first");
    EXPECT_THAT(cost_of(answer, "custom"), ::testing::FieldsAre("custom", 7, 3));
    EXPECT_TRUE(database.query(query, {.filter = &nobody}).members.empty());
  }
  EXPECT_EQ(everyone.clearings, 40);
  EXPECT_THAT([&] { database.query({.user = "u1"}, {.filter = &too_many}); },
              Fails(ErrorKind::InvalidArgument, "position 1500"));
}

std::vector<std::vector<std::string>> split_rows(const std::string& csv) {
  std::vector<std::vector<std::string>> rows;
  std::istringstream lines(csv);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) rows.back().push_back(cell);
  }
  return rows;
}

TEST_F(Laboratory, ASweepVariesOneParameterAndAllMethodsAgree) {
  const FirstUsers everyone(1500);
  workload_.queries = 3;
  SweepOptions options{.workload = workload_, .parameters = {"d"}, .filters = {&everyone}};
  std::string csv;
  const auto sweep = [&] {
    run_sweeps(open(), options, [&](std::string_view line) { csv += line; });
  };
  sweep();

  const auto rows = split_rows(csv);
  ASSERT_EQ(rows.size(), 1 + (2 + 5) * 5 * 3);  // no sindex or rindex in this database
  std::map<std::string, std::set<std::string>> sizes;
  for (const auto& row : std::span(rows).subspan(1)) {
    ASSERT_EQ(row.size(), rows[0].size());
    sizes[row[0] + ' ' + row[1] + '=' + row[2] + " #" + row[4]].insert(row[5]);
  }
  for (const auto& [run, found] : sizes) EXPECT_EQ(found.size(), 1) << run;
  EXPECT_THAT(sizes["answered d=1 #0"], ::testing::ElementsAre("0"));
  EXPECT_THAT(sizes["answered d=3 #0"], ::testing::ElementsAre(::testing::Ne("0")));

  options.methods = {"rindex"};
  EXPECT_THAT(sweep, Fails(ErrorKind::InvalidArgument, "`baselines"));
  const FirstUsers formula(1, "=1+1");
  options.filters = {&formula};
  EXPECT_THAT(sweep, Fails(ErrorKind::InvalidArgument, "letters"));
  options.parameters = {"sigmo"};
  EXPECT_THAT(sweep, Fails(ErrorKind::InvalidArgument, "did you mean sigma"));
}

TEST_F(Laboratory, ASweepTakesOnesOwnQueriesAndVariesThePagesAndThePool) {
  workload_.queries = 8;
  workload_.non_empty = true;
  const testing::Scratch copies;
  std::string csv;
  run_sweeps(open(),
             {.parameters = {"page-size", "pool-size"},
              .methods = {{"index", "exact-roads", "exact-hops", "walk-no-pair-table"}},
              .queries = generate_workload(open(), workload_),
              .scratch = copies.path()},
             [&](std::string_view line) { csv += line; });
  EXPECT_TRUE(std::filesystem::is_empty(copies.path()));

  std::map<std::string, std::set<std::string>> sizes;
  std::map<std::string, uint64_t> reads;
  std::map<std::string, uint64_t> candidates;
  const auto rows = split_rows(csv);
  for (const auto& row : std::span(rows).subspan(1)) {
    EXPECT_EQ(row[0], "own");
    sizes[row[4]].insert(row[5]);
    if (row[3] == "index") reads[row[1] + '=' + row[2]] += std::stoul(row[9]);
    if (row[1] == "defaults") candidates[row[3]] += std::stoul(row[7]);
  }
  EXPECT_THAT(sizes, ::testing::AllOf(
                         ::testing::SizeIs(8),
                         ::testing::Each(::testing::Pair(::testing::_, ::testing::SizeIs(1)))));
  EXPECT_GT(reads["page-size=1024"], 3 * reads["page-size=65536"]);
  EXPECT_GT(reads["pool-size=8"], 2 * reads["pool-size=2048"]);
  EXPECT_LT(candidates["exact-roads"], candidates["index"]);
  EXPECT_LT(candidates["exact-hops"], candidates["index"]);
}

TEST(SyntheticNetworks, AreAsThePaperDescribesThem) {
  for (const bool gaussian : {false, true}) {
    const testing::Scratch scratch;
    generate::write_synthetic({.gaussian = gaussian, .users = 3000}, {scratch.path()});
    const auto table = [&](const char* name) {
      auto rows = split_rows(testing::read_file(scratch / name));
      rows.erase(rows.begin());
      return rows;
    };

    std::multimap<std::string, std::string> roads;
    for (const auto& row : table("roads.csv")) roads.insert({{row[0], row[1]}, {row[1], row[0]}});
    EXPECT_NEAR(static_cast<double>(roads.size()) / 3000, 3.5, 0.5);
    std::set<std::string> reached{"0"};
    for (std::vector<std::string> open{"0"}; !open.empty();) {
      auto [road, end] = roads.equal_range(open.back());
      for (open.pop_back(); road != end; ++road) {
        if (reached.insert(road->second).second) open.push_back(road->second);
      }
    }
    EXPECT_EQ(reached.size(), 3000);

    std::map<std::string, int> degrees;
    double middling = 0;
    const auto arcs = table("friends.csv");
    for (const auto& row : arcs) {
      EXPECT_LE(++degrees[row[0]], 10);
      middling += std::abs(std::stod(row[2]) - 0.5) < 1.0 / 6 ? 1 : 0;
    }
    EXPECT_NEAR(middling / static_cast<double>(arcs.size()), gaussian ? 0.67 : 0.33, 0.03);
  }
  EXPECT_THAT([] { generate::write_synthetic({.users = 1}, {}); },
              Fails(ErrorKind::InvalidArgument));
}

}  // namespace
}  // namespace kith::experimental
