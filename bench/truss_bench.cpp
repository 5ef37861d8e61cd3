// Truss decomposition beside igraph's, which must give the same numbers.
#include <benchmark/benchmark.h>
#include <igraph.h>

#include <algorithm>
#include <fstream>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "bench/towns.h"
#include "engine/src/common/interner.h"
#include "engine/src/load/graph/graph.h"
#include "engine/src/load/resources/stage_clock.h"

namespace kith::bench {
namespace {

using Pairs = std::vector<std::pair<uint32_t, uint32_t>>;

Lists<UserId> friends_of(const Pairs& pairs) {
  Pairs arcs;
  for (const auto& [u, v] : pairs) {
    if (u != v) arcs.insert(arcs.end(), {{u, v}, {v, u}});
  }
  std::ranges::sort(arcs);
  arcs.erase(std::ranges::unique(arcs).begin(), arcs.end());
  Lists<UserId> friends;
  for (const auto& [u, v] : arcs) {
    while (friends.size() < u) friends.close_list();
    friends.items.push_back(UserId{v});
  }
  friends.close_list();
  return friends;
}

Pairs town() {
  std::ifstream file(town_files(200'000) / "friends.csv");
  Interner ids;
  Pairs pairs;
  std::string from;
  std::string to;
  std::string rest;
  std::getline(file, rest);
  while (std::getline(file, from, ',') && std::getline(file, to, ',') && std::getline(file, rest)) {
    const uint32_t first = ids.intern(from);
    pairs.emplace_back(first, ids.intern(to));
  }
  return pairs;
}

/// Hubs and a dense core, as in a crawl of a real network: the R-MAT model.
Pairs power_law() {
  std::mt19937_64 random(1);
  Pairs pairs(1'050'000);
  for (auto& [u, v] : pairs) {
    for (int bit = 0; bit < 17; ++bit) {
      const uint64_t draw = random() % 100;
      u = 2 * u + (draw >= 72 ? 1 : 0);
      v = 2 * v + ((draw >= 52 && draw < 72) || draw >= 92 ? 1 : 0);
    }
  }
  return pairs;
}

/// One user with 100,000 friends, who stand in a ring.
Pairs hub() {
  Pairs pairs;
  for (uint32_t user = 1; user <= 100'000; ++user) {
    pairs.insert(pairs.end(), {{0, user}, {user, user % 100'000 + 1}});
  }
  return pairs;
}

/// A clique of 1,000, less one friendship in `gaps`, or none for 0.
Pairs clique_with_gaps(uint64_t gaps) {
  std::mt19937_64 random(1);
  Pairs pairs;
  for (uint32_t u = 0; u < 1000; ++u) {
    for (uint32_t v = 0; v < u; ++v) {
      if (gaps == 0 || random() % gaps != 0) pairs.emplace_back(u, v);
    }
  }
  return pairs;
}

Pairs clique() { return clique_with_gaps(0); }
Pairs near_clique() { return clique_with_gaps(20); }

/// Returns igraph's seconds, or 0 if its numbers differ from `truss`.
double time_igraph(const Lists<UserId>& friends, const std::vector<uint16_t>& truss) {
  std::vector<igraph_integer_t> ends;
  std::vector<igraph_integer_t> expected;
  for (uint32_t u = 0; u < friends.size(); ++u) {
    for (uint32_t arc = friends.starts[u]; arc < friends.starts[u + 1]; ++arc) {
      if (number(friends.items[arc]) < u) continue;
      ends.insert(ends.end(), {u, number(friends.items[arc])});
      expected.push_back(truss[arc]);
    }
  }
  igraph_vector_int_t view;
  igraph_t graph;
  igraph_create(&graph, igraph_vector_int_view(&view, ends.data(), std::ssize(ends)), 0, false);
  igraph_vector_int_t found;
  igraph_vector_int_init(&found, 0);
  const Stopwatch stopwatch;
  igraph_trussness(&graph, &found);
  const double seconds = stopwatch.seconds();
  const bool same = std::equal(expected.begin(), expected.end(), found.stor_begin, found.end);
  igraph_vector_int_destroy(&found);
  igraph_destroy(&graph);
  return same ? seconds : 0;
}

void truss(benchmark::State& state, Pairs (*network)(), bool beside_igraph) {
  const Lists<UserId> friends = friends_of(network());
  std::vector<uint16_t> numbers;
  const Stopwatch stopwatch;
  for ([[maybe_unused]] const auto iteration : state) numbers = truss_numbers(friends, Workers());
  const double seconds = stopwatch.seconds() / static_cast<double>(state.iterations());
  state.counters["friendships"] = static_cast<double>(friends.items.size()) / 2;
  state.counters["highest"] = std::ranges::max(numbers);
  if (!beside_igraph) return;
  const double igraph_seconds = time_igraph(friends, numbers);
  if (igraph_seconds == 0) state.SkipWithError("igraph gives other truss numbers");
  state.counters["times_igraph"] = igraph_seconds / seconds;
}

void few_runs(benchmark::internal::Benchmark* runs) {
  runs->Iterations(3)->UseRealTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(truss, town, town, true)->Apply(few_runs);
BENCHMARK_CAPTURE(truss, power_law, power_law, true)->Apply(few_runs);
BENCHMARK_CAPTURE(truss, hub, hub, true)->Apply(few_runs);
// igraph lists every triangle, which for these takes gigabytes.
BENCHMARK_CAPTURE(truss, clique, clique, false)->Apply(few_runs);
BENCHMARK_CAPTURE(truss, near_clique, near_clique, false)->Apply(few_runs);

}  // namespace
}  // namespace kith::bench
