// The benchmarks' data: towns from `kith generate town`. They are made on first use and kept, in
// the folder that the environment's KITH_BENCH_DATA names or else in the build's bench/data.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace kith::bench {

struct CommandCost {
  double seconds = 0;
  double cpu_seconds = 0;
  double peak_rss_mib = 0;
};

/// Where such data is kept, such as town-200k or db-2m.
std::filesystem::path data_path(std::string_view kind, int64_t users);

/// Runs the kith command in a process of its own and drops its output. Throws if it fails.
CommandCost run_kith(std::vector<std::string> arguments);

/// The town's CSV files and queries.jsonl.
std::filesystem::path town_files(int64_t users);
/// Loads the town anew, under a cap such as "512M".
CommandCost load_town(int64_t users, const std::string& memory);
/// The town's database, which is loaded if there is none.
std::filesystem::path town_database(int64_t users);
/// The same town with a time on each check-in.
std::filesystem::path timed_town_database(int64_t users);

/// The database that the environment's KITH_BENCH_DATABASE names, or else the town's.
std::filesystem::path chosen_database(int64_t users);
/// The file of JSON queries that KITH_BENCH_QUERIES names, or else the town's.
std::filesystem::path chosen_queries(int64_t users);

}  // namespace kith::bench
