// The whole `kith load` of a town under a cap on memory: its peak RSS, and each stage's seconds.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <string>

#include "bench/towns.h"
#include "kith/database.h"

namespace kith::bench {
namespace {

void load(benchmark::State& state) {
  const int64_t users = state.range(0);
  const int64_t cap_mib = state.range(1);
  CommandCost cost;
  for ([[maybe_unused]] const auto iteration : state) {
    cost = load_town(users, std::to_string(cap_mib) + "M");
    state.SetIterationTime(cost.seconds);
  }
  const Info info = Database(town_database(users)).info();
  state.counters["peak_rss_mib"] = cost.peak_rss_mib;
  state.counters["cpu_seconds"] = cost.cpu_seconds;
  state.counters["database_mib"] =
      static_cast<double>(info.page_file_bytes + info.catalog_bytes) / (1 << 20);
  for (Info::Stage stage : info.stages) {
    std::ranges::replace(stage.name, ' ', '_');
    state.counters["stage_" + stage.name] = stage.seconds;
  }
  if (cost.peak_rss_mib > static_cast<double>(cap_mib))
    state.SkipWithError("past the cap on memory");
}

BENCHMARK(load)
    ->ArgNames({"users", "memory_mib"})
    ->Args({200'000, 512})
    ->Args({2'000'000, 4096})
    ->Iterations(1)
    ->UseManualTime()
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace kith::bench
