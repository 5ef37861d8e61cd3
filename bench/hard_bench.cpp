// Queries that are hard to prove. Each kind reports the share proven within the default budget, the
// gap of the rest, and how good the answer is after an eightieth of that budget.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>
#include <vector>

#include "bench/towns.h"
#include "kith/database.h"
#include "tools/generate/dice.h"

namespace kith::bench {
namespace {

constexpr int64_t kUsers = 16'000;
constexpr size_t kQueriesOfAKind = 10;
constexpr uint64_t kEarlySteps = 5000;
constexpr double kFiveMiles = 8046.72;

/// Friendships among the first users, in proportion to weights that fall off as a power, as in real
/// social networks. The first has thousands of friends, and the core has truss numbers above 35.
void write_core(const std::filesystem::path& path, const Database& town) {
  constexpr size_t kCoreUsers = 6000;
  const std::vector<std::string> users = town.users(0, kCoreUsers);
  const std::vector<std::string> topics = town.info().topics;
  generate::Dice dice(1, 0, 0);
  std::ofstream file(path);
  file << "from,to";
  for (const std::string& topic : topics) file << ',' << topic;
  const auto write_arc = [&](size_t from, size_t to) {
    file << '\n' << users[from] << ',' << users[to];
    for (size_t left = topics.size(); left > 0; --left) file << ",0." << 30 + dice.below(65);
  };
  for (size_t a = 0; a < users.size(); ++a) {
    for (size_t b = 0; b < a; ++b) {
      if (!dice.chance(120 * std::pow(static_cast<double>((a + 1) * (b + 1)), -0.7))) continue;
      write_arc(a, b);
      write_arc(b, a);
    }
  }
}

const Database& town_with_core() {
  static const Database database = [] {
    const std::filesystem::path town = town_files(kUsers);
    write_core(town / "core.csv", Database(town_database(kUsers)));
    run_kith({"load", town / "with-core", "--overwrite", "--friends", town / "friends.csv",
              "--friends", town / "core.csv", "--checkins", town / "checkins.csv", "--roads",
              town / "roads.csv", "--road-nodes", town / "nodes.csv"});
    return Database(town / "with-core");
  }();
  return database;
}

enum class Askers { InTown, InCore, Hubs };

void hard(benchmark::State& state, Askers askers, Query query) {
  const Database town(town_database(kUsers));
  const Database& database = askers == Askers::InTown ? town : town_with_core();
  const size_t stride = askers == Askers::Hubs ? 1 : askers == Askers::InCore ? 150 : 900;
  double proven = 0;
  double gaps = 0;
  double early_shares = 0;
  double members = 0;
  double slowest = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    for (size_t i = 0; i < kQueriesOfAKind; ++i) {
      query.user = town.users(stride * (i + 1) - 1, 1).front();
      query.max_steps = kEarlySteps;
      const auto early = static_cast<double>(database.query(query).members.size());
      query.max_steps.reset();
      const Answer answer = database.query(query);
      const auto size = static_cast<double>(answer.members.size());
      proven += answer.proven ? 1 : 0;
      gaps += answer.proven ? 0 : 1 - size / static_cast<double>(answer.upper_bound);
      early_shares += size > 0 ? early / size : 1;
      members += size;
      slowest = std::max(slowest, static_cast<double>(answer.stats.micros) / 1e6);
    }
  }
  state.counters["proven"] = proven / kQueriesOfAKind;
  state.counters["gap_of_rest"] = gaps / std::max(1.0, kQueriesOfAKind - proven);
  state.counters["early_size"] = early_shares / kQueriesOfAKind;
  state.counters["members"] = members / kQueriesOfAKind;
  state.counters["slowest_seconds"] = slowest;
}

void once(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(1)->Unit(benchmark::kSecond);
}

BENCHMARK_CAPTURE(hard, no_hop_limit, Askers::InTown,
                  Query{.max_hops = {}, .max_distance = kFiveMiles / 2.5, .min_influence = 0.5})
    ->Apply(once);
BENCHMARK_CAPTURE(hard, no_hop_limit_five_miles, Askers::InTown,
                  Query{.max_hops = {}, .max_distance = kFiveMiles})
    ->Apply(once);
BENCHMARK_CAPTURE(hard, k2_three_hops, Askers::InTown,
                  Query{.k = 2, .max_hops = 3, .max_distance = kFiveMiles})
    ->Apply(once);
BENCHMARK_CAPTURE(hard, low_influence, Askers::InTown,
                  Query{.max_hops = 4, .max_distance = kFiveMiles, .min_influence = 0.1})
    ->Apply(once);
BENCHMARK_CAPTURE(hard, hub, Askers::Hubs, Query{})->Apply(once);
BENCHMARK_CAPTURE(hard, hub_five_miles, Askers::Hubs,
                  Query{.k = 2, .max_distance = kFiveMiles, .min_influence = 0.3})
    ->Apply(once);
BENCHMARK_CAPTURE(hard, dense_core, Askers::InCore, Query{.k = 5})->Apply(once);
BENCHMARK_CAPTURE(hard, dense_core_at_defaults, Askers::InCore,
                  Query{.k = 5, .max_distance = kFiveMiles / 2.5, .min_influence = 0.5})
    ->Apply(once);

}  // namespace
}  // namespace kith::bench
