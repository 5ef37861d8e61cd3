// Queries on a network with hubs, at the default budget, and beside a plain in-memory baseline.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

#include "bench/baseline.h"
#include "bench/hub_network.h"
#include "bench/towns.h"
#include "kith/database.h"
#include "kith/guide.h"

namespace kith::bench {
namespace {

constexpr std::chrono::milliseconds kBaselineLimit{300};

struct Hubs {
  HubNetwork network;
  Database database{[this] {
    const std::filesystem::path directory = data_path("hubs", HubNetwork::kUsers);
    std::filesystem::create_directories(directory.parent_path());
    network.load(directory);
    return directory;
  }()};
};

const Hubs& hubs() {
  static const Hubs loaded;
  return loaded;
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return values.empty() ? 0 : values[values.size() / 2];
}

/// The first answers that are not empty, for users drawn at random. Each query has all cores.
std::vector<Answer> draw_answers(Query query, size_t count) {
  generate::Dice dice(2, 0, 0);
  std::vector<Answer> answers;
  while (answers.size() < count) {
    query.user = std::to_string(dice.below(HubNetwork::kUsers));
    Answer answer = hubs().database.query(query, {.threads = 0});
    if (answer.upper_bound > 0) answers.push_back(std::move(answer));
  }
  return answers;
}

/// The ratios are of the queries that the baseline finishes.
void compare_with_baseline(benchmark::State& state, Query query,
                           const std::vector<Answer>& answers) {
  std::vector<double> ratios;
  for (const Answer& answer : answers) {
    query.user = answer.user;
    const auto start = std::chrono::steady_clock::now();
    const std::optional<size_t> size = Baseline(hubs().network, query).largest(kBaselineLimit);
    const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;
    if (!size) continue;
    if (*size < answer.members.size() || *size > answer.upper_bound) {
      return state.SkipWithError("the baseline found another size");
    }
    ratios.push_back(time.count() / static_cast<double>(answer.stats.micros));
  }
  state.counters["baseline_done"] =
      static_cast<double>(ratios.size()) / static_cast<double>(answers.size());
  state.counters["times_baseline"] = median_of(ratios);
}

void around_hubs(benchmark::State& state, const Query& query, size_t count) {
  hubs();
  std::vector<Answer> answers;
  for ([[maybe_unused]] const auto iteration : state) answers = draw_answers(query, count);
  std::vector<double> millis;
  std::vector<double> sizes;
  double proven = 0;
  double worst_gap = 0;
  for (const Answer& answer : answers) {
    millis.push_back(static_cast<double>(answer.stats.micros) / 1e3);
    sizes.push_back(static_cast<double>(answer.members.size()));
    proven += answer.proven && answer.tightest.value_or(true) ? 1 : 0;
    worst_gap = std::max(worst_gap, 1 - sizes.back() / static_cast<double>(answer.upper_bound));
  }
  state.counters["proven"] = proven / static_cast<double>(count);
  state.counters["worst_gap"] = worst_gap;
  state.counters["median_size"] = median_of(sizes);
  state.counters["largest"] = std::ranges::max(sizes);
  state.counters["median_ms"] = median_of(millis);
  std::ranges::sort(millis);
  state.counters["p99_ms"] = millis[millis.size() * 99 / 100];
  state.counters["slowest_ms"] = millis.back();
  if (!query.max_size && query.max_hops == 2) compare_with_baseline(state, query, answers);
}

void first_group(benchmark::State& state) {
  const Database& database = hubs().database;
  for ([[maybe_unused]] const auto iteration : state) {
    const Groups found = find_groups(database, {}, {.max_groups = 1, .details = 0});
    state.counters["members"] = static_cast<double>(found.groups.at(0).members.size());
    state.counters["proven"] = found.groups.at(0).proven ? 1 : 0;
  }
}

void once(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(1)->Unit(benchmark::kSecond);
}

constexpr double kTwoMiles = 3218.688;

BENCHMARK_CAPTURE(around_hubs, paper,
                  Query{.k = 5, .max_distance = kTwoMiles, .min_influence = 0.5}, 60)
    ->Apply(once);
BENCHMARK_CAPTURE(around_hubs, bare, Query{}, 40)->Apply(once);
BENCHMARK_CAPTURE(around_hubs, influence, Query{.min_influence = 0.5}, 20)->Apply(once);
BENCHMARK_CAPTURE(around_hubs, three_hops, Query{.max_hops = 3}, 10)->Apply(once);
BENCHMARK_CAPTURE(around_hubs, crew, Query{.max_distance = 3000, .max_size = 8}, 500)->Apply(once);
BENCHMARK(first_group)->Apply(once);

}  // namespace
}  // namespace kith::bench
