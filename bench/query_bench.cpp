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

/// Each pass opens the database anew and asks each query once, so none meets its own leftovers.
void single_queries(benchmark::State& state) {
  const std::filesystem::path directory = town_database(state.range(0));
  const std::vector<Query> queries = queries_for(state.range(0), 200);
  std::vector<uint64_t> micros;
  for ([[maybe_unused]] const auto iteration : state) {
    const Database database(directory);
    for (const Query& query : queries) micros.push_back(database.query(query).stats.micros);
  }
  std::vector<uint64_t> reads;
  std::vector<uint64_t> members;
  const Database database(directory);
  for (const Query& query : queries) {
    const Answer answer = database.query(query, {.cold = true});
    reads.push_back(answer.stats.page_reads + answer.stats.catalog_reads);
    members.push_back(answer.members.size());
  }
  state.counters["median_micros"] = median(micros);
  state.counters["median_cold_reads"] = median(reads);
  state.counters["median_members"] = median(members);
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
BENCHMARK(single_queries)
    ->ArgName("users")
    ->Arg(200'000)
    ->Arg(2'000'000)
    ->Iterations(20)
    ->Unit(benchmark::kMillisecond);
BENCHMARK(two_threads)->ArgName("users")->Arg(200'000)->Iterations(5)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace kith::bench
