// What a cap on size, a window and a list of barred users add to a query at the paper's defaults.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <vector>

#include "bench/towns.h"
#include "kith/database.h"
#include "tools/generate/town.h"

namespace kith::bench {
namespace {

using Narrow = void (*)(const Database&, Query&);

class Timings {
 public:
  /// Opens the database anew and asks each query once, so that none meets its own leftovers.
  void time_a_pass(const std::filesystem::path& directory, const std::vector<Query>& queries) {
    const Database database(directory);
    for (const Query& query : queries) {
      const Answer answer = database.query(query);
      micros_.push_back(answer.stats.micros);
      proven_ += answer.proven && answer.tightest.value_or(true) ? 1 : 0;
      filled_ += answer.members.empty() ? 0 : 1;
    }
  }

  double median_micros() {
    std::ranges::sort(micros_);
    return static_cast<double>(micros_[micros_.size() / 2]);
  }
  double proven_share() const { return proven_ / static_cast<double>(micros_.size()); }
  double filled_share() const { return filled_ / static_cast<double>(micros_.size()); }

 private:
  std::vector<uint64_t> micros_;
  double proven_ = 0;
  double filled_ = 0;
};

/// Plain and narrowed queries take turns, so that a change in the machine's speed falls on both.
void narrowed(benchmark::State& state, Narrow narrow) {
  const std::filesystem::path directory = timed_town_database(state.range(0));
  const std::vector<Query> plain =
      generate::town_queries({.users = static_cast<uint64_t>(state.range(0))});
  std::vector<Query> narrower = plain;
  const Database database(directory);
  for (Query& query : narrower) narrow(database, query);
  Timings before;
  Timings after;
  for ([[maybe_unused]] const auto iteration : state) {
    before.time_a_pass(directory, plain);
    after.time_a_pass(directory, narrower);
  }
  state.counters["micros_plain"] = before.median_micros();
  state.counters["micros"] = after.median_micros();
  state.counters["time_ratio"] = after.median_micros() / before.median_micros();
  state.counters["proven"] = after.proven_share();
  state.counters["not_empty"] = after.filled_share();
}

void cap_at_eight(const Database& /*database*/, Query& query) { query.max_size = 8; }

void keep_half_a_year(const Database& /*database*/, Query& query) {
  query.window.from = parse_timestamp("2024-07-01");
}

void keep_weekend_evenings(const Database& /*database*/, Query& query) {
  query.window = {.days = {Day::Friday, Day::Saturday}, .hours = Window::Hours{18, 2}};
}

void bar_ten_thousand(const Database& database, Query& query) {
  query.without = database.users(0, 10'000);
  std::erase(query.without, query.user);
}

void on_the_town(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("users")->Arg(200'000)->Iterations(5)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(narrowed, max_size_8, cap_at_eight)->Apply(on_the_town);
BENCHMARK_CAPTURE(narrowed, half_a_year, keep_half_a_year)->Apply(on_the_town);
BENCHMARK_CAPTURE(narrowed, weekend_evenings, keep_weekend_evenings)->Apply(on_the_town);
BENCHMARK_CAPTURE(narrowed, without_10000, bar_ten_thousand)->Apply(on_the_town);

}  // namespace
}  // namespace kith::bench
