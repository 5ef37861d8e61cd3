// What directions, travel times and straight lines cost, against the same town's plain database.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <fstream>
#include <string>
#include <utility>
#include <vector>

#include "bench/towns.h"
#include "kith/database.h"
#include "tools/generate/town.h"
#include "tools/generate/town_map.h"

namespace kith::bench {
namespace {

namespace fs = std::filesystem;

constexpr double kMostLoadRatio = 2.2;
constexpr double kMostQueryRatio = 1.3;
/// On every road, so that a limit in time admits the same people.
constexpr double kMetresPerSecond = 10;

enum class Variant { Plain, OneWay, Time, NoRoads };

/// The town's roads with its avenues one-way, each against the one before, as in Manhattan.
fs::path one_way_roads(int64_t users) {
  constexpr int64_t kEvery = generate::TownMap::kAvenueEvery;
  const generate::TownMap map(static_cast<uint64_t>(users), generate::TownOptions().seed);
  fs::path path = town_files(users) / "one-way-roads.csv";
  std::ifstream in(town_files(users) / "roads.csv");
  std::ofstream out(path);
  std::string header;
  std::getline(in, header);
  out << "from,to,oneway\n";
  char comma = 0;
  for (uint64_t from = 0, to = 0; in >> from >> comma >> to;) {
    const generate::Crossing a = map.at(from);
    const generate::Crossing b = map.at(to);
    const int64_t line = a.row == b.row ? a.row : a.column == b.column ? a.column : 1;
    // A river's few bridges, and the town's rim, stay open both ways.
    const bool one_way = line % kEvery == 0 && line > 0 && (a.row != b.row || line % 8 != 0);
    if (line / (a.row == b.row ? 2 * kEvery : kEvery) % 2 == 1) std::swap(from, to);
    out << from << ',' << to << ',' << (one_way ? 1 : 0) << '\n';
  }
  return path;
}

class Journeys {
 public:
  Journeys(int64_t users, Variant variant)
      : directory_(town_files(users).string() + "-journeys-" +
                   std::to_string(static_cast<int>(variant))),
        queries_(generate::town_queries({.users = static_cast<uint64_t>(users), .queries = 500})) {
    const fs::path town = town_files(users);
    load_ = {"load",
             directory_,
             "--overwrite",
             "--friends",
             town / "friends.csv",
             "--checkins",
             town / "checkins.csv",
             "--keywords",
             town / "keywords.csv"};
    if (variant == Variant::NoRoads) return;
    load_.insert(load_.end(),
                 {"--road-nodes", town / "nodes.csv", "--roads", one_way_roads(users)});
    if (variant != Variant::OneWay) load_.emplace_back("--two-way");
    if (variant != Variant::Time) return;
    load_.insert(load_.end(), {"--cost", "time", "--speed", "36km/h"});
    for (Query& query : queries_) {
      if (query.max_distance) *query.max_distance /= kMetresPerSecond;
    }
  }

  /// Keeps the best times, which other work on the machine disturbs least.
  void time_a_pass() {
    const CommandCost load = run_kith(load_);
    load_seconds = std::min(load_seconds, load.seconds);
    load_cpu_seconds = std::min(load_cpu_seconds, load.cpu_seconds);
    const Database database(directory_);
    const std::clock_t start = std::clock();
    members = 0;
    for (const Query& query : queries_) {
      members += static_cast<double>(database.query(query).members.size());
    }
    const double micros = static_cast<double>(std::clock() - start) * 1e6 / CLOCKS_PER_SEC;
    query_micros = std::min(query_micros, micros / static_cast<double>(queries_.size()));
    bytes = static_cast<double>(database.info().page_file_bytes);
  }

  double load_seconds = INFINITY;
  double load_cpu_seconds = INFINITY;
  /// Of the processor's time.
  double query_micros = INFINITY;
  double members = 0;
  double bytes = 0;

 private:
  std::string directory_;
  std::vector<Query> queries_;
  std::vector<std::string> load_;
};

void against_plain(benchmark::State& state, Variant variant) {
  Journeys plain(state.range(0), Variant::Plain);
  Journeys other(state.range(0), variant);
  for ([[maybe_unused]] const auto iteration : state) {
    plain.time_a_pass();
    other.time_a_pass();
  }
  const double load_ratio = other.load_seconds / plain.load_seconds;
  const double query_ratio = other.query_micros / plain.query_micros;
  state.counters["plain_load_seconds"] = plain.load_seconds;
  state.counters["plain_query_micros"] = plain.query_micros;
  state.counters["load_ratio"] = load_ratio;
  state.counters["load_cpu_ratio"] = other.load_cpu_seconds / plain.load_cpu_seconds;
  state.counters["query_ratio"] = query_ratio;
  state.counters["size_ratio"] = other.bytes / plain.bytes;
  state.counters["members_ratio"] = other.members / plain.members;
  if (variant == Variant::OneWay &&
      (load_ratio > kMostLoadRatio || query_ratio > kMostQueryRatio)) {
    state.SkipWithError(("one-way roads cost too much: " + std::to_string(load_ratio) +
                         " to load, " + std::to_string(query_ratio) + " to query")
                            .c_str());
  }
}

void on_two_towns(benchmark::internal::Benchmark* runs) {
  runs->ArgName("users")->Arg(20'000)->Arg(200'000)->Iterations(3)->Unit(benchmark::kSecond);
}

BENCHMARK_CAPTURE(against_plain, one_way, Variant::OneWay)->Apply(on_two_towns);
BENCHMARK_CAPTURE(against_plain, time, Variant::Time)->Apply(on_two_towns);
BENCHMARK_CAPTURE(against_plain, no_roads, Variant::NoRoads)->Apply(on_two_towns);

}  // namespace
}  // namespace kith::bench
