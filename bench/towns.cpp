#include "bench/towns.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <stdexcept>

#include "engine/src/load/resources/stage_clock.h"

namespace kith::bench {
namespace {

namespace fs = std::filesystem;

double seconds_of(timeval time) {
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
}

}  // namespace

fs::path data_path(std::string_view kind, int64_t users) {
  const char* chosen = std::getenv("KITH_BENCH_DATA");  // NOLINT(concurrency-mt-unsafe)
  const std::string size = users % 1'000'000 == 0 ? fmt::format("{}m", users / 1'000'000)
                           : users % 1000 == 0    ? fmt::format("{}k", users / 1000)
                                                  : std::to_string(users);
  return fs::path(chosen != nullptr ? chosen : KITH_BENCH_DATA) / fmt::format("{}-{}", kind, size);
}

CommandCost run_kith(std::vector<std::string> arguments) {
  std::string command = KITH_COMMAND;
  std::vector<char*> words(arguments.size() + 2);
  words[0] = command.data();
  for (size_t i = 0; i < arguments.size(); ++i) words[i + 1] = arguments[i].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  const Stopwatch stopwatch;
  pid_t child = 0;
  const int failure = posix_spawn(&child, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  rusage usage{};
  if (failure != 0 || wait4(child, &status, 0, &usage) != child || status != 0) {
    throw std::runtime_error(fmt::format("kith {} failed", arguments.at(0)));
  }
  return {stopwatch.seconds(), seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime),
          static_cast<double>(usage.ru_maxrss) / 1024};
}

fs::path town_files(int64_t users) {
  fs::path folder = data_path("town", users);
  if (!fs::exists(folder / "queries.jsonl")) {
    run_kith({"generate", "town", folder, "--users", std::to_string(users), "--overwrite"});
  }
  return folder;
}

CommandCost load_town(int64_t users, const std::string& memory) {
  return run_kith({"load", data_path("db", users), "--folder", town_files(users), "--memory",
                   memory, "--overwrite"});
}

fs::path town_database(int64_t users) {
  fs::path database = data_path("db", users);
  if (!fs::exists(database)) load_town(users, "4G");
  return database;
}

fs::path timed_town_database(int64_t users) {
  fs::path database = data_path("timed-db", users);
  if (fs::exists(database)) return database;
  const fs::path files = data_path("timed-town", users);
  run_kith({"generate", "town", files, "--users", std::to_string(users), "--times", "--overwrite"});
  run_kith({"load", database, "--folder", files});
  return database;
}

fs::path chosen_database(int64_t users) {
  const char* chosen = std::getenv("KITH_BENCH_DATABASE");  // NOLINT(concurrency-mt-unsafe)
  return chosen != nullptr ? chosen : town_database(users);
}

fs::path chosen_queries(int64_t users) {
  const char* chosen = std::getenv("KITH_BENCH_QUERIES");  // NOLINT(concurrency-mt-unsafe)
  return chosen != nullptr ? chosen : town_files(users) / "queries.jsonl";
}

}  // namespace kith::bench
