// Queries past the operating system's cache, with reads in batches and one at a time.
//
// It runs on a town. To run it on other data, name a database in KITH_BENCH_DATABASE and a file of
// JSON queries in KITH_BENCH_QUERIES.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <fstream>
#include <vector>

#include "bench/towns.h"
#include "kith/database.h"
#include "kith/formats.h"

namespace kith::bench {
namespace {

constexpr int64_t kTownUsers = 30'000;

std::vector<Query> queries_to_ask() {
  std::ifstream file(chosen_queries(kTownUsers));
  std::vector<Query> queries;
  for (std::string line; std::getline(file, line);) {
    Request request = parse_request(line);
    if (request.error) throw Error(*request.error);
    queries.push_back(std::move(request.query));
  }
  if (queries.empty()) throw Error(ErrorKind::NotFound, "there are no queries to ask");
  return queries;
}

struct Arm {
  explicit Arm(bool batch_reads)
      : database(chosen_database(kTownUsers),
                 {.pool = {.batch_reads = batch_reads}, .direct = true}) {}

  double median(uint64_t Cost::* figure) const {
    std::vector<uint64_t> values;
    for (const Cost& cost : costs) values.push_back(cost.*figure);
    std::ranges::sort(values);
    return static_cast<double>(values[values.size() / 2]);
  }

  Database database;
  std::vector<Cost> costs;
};

/// The two take turns, so that a change in the machine's speed falls on both.
void batched_reads(benchmark::State& state) {
  const QueryOptions options{.cold = state.range(0) != 0};
  const std::vector<Query> queries = queries_to_ask();
  Arm batched(true);
  Arm serial(false);
  for ([[maybe_unused]] const auto iteration : state) {
    for (Arm* arm : {&batched, &serial}) {
      for (const Query& query : queries)
        arm->costs.push_back(arm->database.query(query, options).stats);
    }
  }
  state.counters["speed_up"] = serial.median(&Cost::micros) / batched.median(&Cost::micros);
  state.counters["serial_micros"] = serial.median(&Cost::micros);
  state.counters["serial_read_micros"] = serial.median(&Cost::read_micros);
  state.counters["batched_micros"] = batched.median(&Cost::micros);
  state.counters["batched_read_micros"] = batched.median(&Cost::read_micros);
  state.counters["page_reads"] = batched.median(&Cost::page_reads);
  state.counters["unused_reads"] = batched.median(&Cost::unused_reads);
}

BENCHMARK(batched_reads)
    ->ArgName("cold")
    ->Arg(1)
    ->Arg(0)
    ->Iterations(10)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace kith::bench
