// Queries at the paper's defaults as the data grows: time, cold reads, memory and threads.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <vector>

#include "bench/towns.h"
#include "kith/database.h"
#include "kith/formats.h"
#include "tools/generate/town.h"

namespace kith::bench {
namespace {

std::vector<Query> queries_for(int64_t users, uint64_t count) {
  return generate::town_queries({.users = static_cast<uint64_t>(users), .queries = count});
}

double median(std::vector<uint64_t> values) {
  std::ranges::sort(values);
  return static_cast<double>(values[values.size() / 2]);
}

/// The same kind of queries on a town of one size.
class Trial {
 public:
  explicit Trial(int64_t users)
      : directory_(town_database(users)), queries_(queries_for(users, 200)) {}

  /// Opens the database anew and asks each query once, so that none meets its own leftovers.
  void time_a_pass() {
    const Database database(directory_);
    for (const Query& query : queries_) micros_.push_back(database.query(query).stats.micros);
  }

  double median_micros() const { return median(micros_); }

  double median_cold_reads() const {
    const Database database(directory_);
    std::vector<uint64_t> reads;
    for (const Query& query : queries_) {
      const Answer answer = database.query(query, {.cold = true});
      reads.push_back(answer.stats.page_reads + answer.stats.catalog_reads);
    }
    return median(reads);
  }

 private:
  std::filesystem::path directory_;
  std::vector<Query> queries_;
  std::vector<uint64_t> micros_;
};

/// The two sizes take turns, so that a change in the machine's speed falls on both.
void growth(benchmark::State& state) {
  Trial small(state.range(0));
  Trial large(state.range(1));
  for ([[maybe_unused]] const auto iteration : state) {
    small.time_a_pass();
    large.time_a_pass();
  }
  state.counters["micros_from"] = small.median_micros();
  state.counters["micros_to"] = large.median_micros();
  state.counters["time_ratio"] = large.median_micros() / small.median_micros();
  state.counters["cold_reads_from"] = small.median_cold_reads();
  state.counters["cold_reads_to"] = large.median_cold_reads();
}

/// The command, on a batch that reads far more pages than the pool holds.
void batch_memory(benchmark::State& state) {
  const std::filesystem::path directory = town_database(state.range(0));
  const std::filesystem::path batch = town_files(state.range(0)) / "many-queries.jsonl";
  {
    std::ofstream file(batch);
    for (const Query& query : queries_for(state.range(0), 50'000)) file << to_json(query) << '\n';
  }
  for ([[maybe_unused]] const auto iteration : state) {
    const CommandCost cost =
        run_kith({"query", directory, "--batch", batch, "--format", "json", "--pool-size", "64M"});
    state.SetIterationTime(cost.seconds);
    state.counters["peak_rss_mib"] = cost.peak_rss_mib;
  }
}

void two_threads(benchmark::State& state) {
  const std::filesystem::path directory = town_database(state.range(0));
  const std::vector<Query> queries = queries_for(state.range(0), 10'000);
  const auto seconds_on = [&](unsigned threads) {
    const Database database(directory);
    const auto start = std::chrono::steady_clock::now();
    database.query_batch(queries, [](size_t, const Outcome&) {}, {}, threads);
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  double on_one = 0;
  double on_two = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    on_one += seconds_on(1);
    on_two += seconds_on(2);
  }
  state.counters["speed_up"] = on_one / on_two;
}

BENCHMARK(batch_memory)
    ->ArgName("users")
    ->Arg(2'000'000)
    ->Iterations(1)
    ->UseManualTime()
    ->Unit(benchmark::kSecond);
BENCHMARK(growth)
    ->ArgNames({"from", "to"})
    ->Args({200'000, 2'000'000})
    ->Iterations(20)
    ->Unit(benchmark::kMillisecond);
BENCHMARK(two_threads)->ArgName("users")->Arg(200'000)->Iterations(5)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace kith::bench
