// The worst commits known beside a load, how repeated changes of one kind grow, how a commit's time
// grows with the town, and a long stream of changes with queries beside it.
#include <benchmark/benchmark.h>
#include <fmt/chrono.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <fstream>
#include <functional>
#include <random>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "bench/towns.h"
#include "kith/formats.h"
#include "kith/writer.h"

namespace kith::bench {
namespace {

using Clock = std::chrono::steady_clock;

/// A copy of a town's database, which is removed with this.
struct TownCopy {
  explicit TownCopy(int64_t users) : path(town_database(users) += ".changed") {
    std::filesystem::remove_all(path);
    std::filesystem::copy(town_database(users), path, std::filesystem::copy_options::recursive);
  }
  ~TownCopy() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  /// Files come and go meanwhile.
  double mib() const {
    uint64_t bytes = 0;
    std::error_code gone;
    for (std::filesystem::recursive_directory_iterator file(path, gone), end; !gone && file != end;
         file.increment(gone)) {
      std::error_code not_a_file;
      const uint64_t size = file->file_size(not_a_file);
      if (!not_a_file) bytes += size;
    }
    return static_cast<double>(bytes) / (1 << 20);
  }

  /// A compaction stages its generation under this name.
  bool is_compacting() const { return std::filesystem::exists(path / "CURRENT.new"); }

  std::filesystem::path path;
};

/// An empty folder for a benchmark's files, which is removed with this.
struct Workspace {
  Workspace() {
    std::filesystem::remove_all(path);
    std::filesystem::create_directories(path);
  }
  ~Workspace() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string write(const std::string& name, int64_t lines,
                    const std::function<std::string(int64_t)>& line) const {
    std::ofstream file(path / name);
    for (int64_t i = 0; i < lines; ++i) file << line(i) << '\n';
    return path / name;
  }

  const std::filesystem::path path = data_path("writes", 1);
};

void once(benchmark::internal::Benchmark* runs) {
  runs->Iterations(1)->UseManualTime()->Unit(benchmark::kSecond);
}

void report_beside_load(benchmark::State& state, CommandCost cost, CommandCost load) {
  state.SetIterationTime(cost.seconds);
  state.counters["of_a_load"] = cost.seconds / load.seconds;
  state.counters["of_a_load_cpu"] = cost.cpu_seconds / load.cpu_seconds;
  state.counters["peak_rss_mib"] = cost.peak_rss_mib;
  state.counters["load_peak_rss_mib"] = load.peak_rss_mib;
}

template <class... Fields>
std::string change(std::string_view op, fmt::format_string<Fields...> format, Fields&&... fields) {
  return fmt::format(R"({{"op": "{}", {}}})", op,
                     fmt::format(format, std::forward<Fields>(fields)...));
}

std::string arc(const std::string& from, const std::string& to) {
  return change("set_arc", R"("from": "{}", "to": "{}")", from, to);
}

template <class... Changes>
std::string together(const Changes&... changes) {
  return fmt::format("[{}]", fmt::join(std::vector<std::string>{changes...}, ", "));
}

// A command's peak memory is at least that of the process that starts it. So the benchmarks that
// report it come first.

/// One new friendship among so many users, of whose pairs so many percent are friends. The time is
/// that of `kith apply`, with any compaction that it sets off.
void dense_commit(benchmark::State& state) {
  const Workspace work;
  const int64_t users = state.range(0);
  {
    std::mt19937_64 random(1);
    std::ofstream friends(work.path / "friends.csv");
    friends << "from,to\n";
    for (int64_t a = 2; a < users; ++a) {
      for (int64_t b = 0; b < a; ++b) {
        if (std::cmp_less(random() % 100, state.range(1))) friends << a << ',' << b << '\n';
      }
    }
  }
  work.write("checkins.csv", users + 1, [](int64_t line) {
    return line == 0 ? "user,x,y"
                     : fmt::format("{},{},{}", line - 1, 1000 + line, 1000 + line % 50);
  });
  const std::string one = work.write("one.jsonl", 1, [](int64_t) { return arc("0", "1"); });
  for ([[maybe_unused]] const auto iteration : state) {
    const CommandCost load = run_kith({"load", work.path / "db", "--folder", work.path});
    report_beside_load(state, run_kith({"apply", work.path / "db", one}), load);
  }
}

BENCHMARK(dense_commit)
    ->ArgNames({"users", "percent"})
    ->Args({2000, 5})
    ->Args({2000, 20})
    ->Args({1000, 100})
    ->Apply(once);

/// A town's rows are appended to its roads, and loaded with them, under one cap on memory.
void append(benchmark::State& state) {
  const Workspace work;
  const std::filesystem::path town = town_files(state.range(0));
  const std::string memory = fmt::format("{}M", state.range(1));
  for (const char* name : {"friends.csv", "checkins.csv"}) {
    std::string header;
    std::getline(std::ifstream(town / name), header);
    work.write(name, 1, [&](int64_t) { return header; });
  }
  const auto load = [&](const char* database, const std::filesystem::path& rows) {
    return run_kith({"load", work.path / database, "--friends", rows / "friends.csv", "--checkins",
                     rows / "checkins.csv", "--roads", town / "roads.csv", "--road-nodes",
                     town / "nodes.csv", "--memory", memory});
  };
  load("grown", work.path);
  for ([[maybe_unused]] const auto iteration : state) {
    const CommandCost cost =
        run_kith({"load", work.path / "grown", "--append", "--friends", town / "friends.csv",
                  "--checkins", town / "checkins.csv", "--memory", memory});
    report_beside_load(state, cost, load("loaded", town));
  }
}

BENCHMARK(append)->ArgNames({"users", "memory_mib"})->Args({40'000, 200})->Apply(once);

/// What repeated changes may name in a town.
struct Cast {
  explicit Cast(int64_t town_users) {
    const Database town(town_database(town_users));
    users = town.users();
    regular = *std::ranges::find_if(users, [&](const std::string& user) {
      return town.friends(user).size() >= 10 && !town.checkins(user).empty();
    });
    for (const Friend& one : town.friends(regular)) circle.push_back(one.id);
    haunt = town.checkins(regular).front().point;
  }

  /// The regular checks in beside their haunt, so many seconds into 2023.
  std::string checkin(int64_t second) const {
    return change("add_checkin", R"("user": "{}", "lat": {}, "lon": {}, "time": {})", regular,
                  haunt.y + 1e-5, haunt.x, kNewYear + second);
  }

  static constexpr int64_t kNewYear = 1'672'531'200;
  /// As they are stored, so that friends are near each other.
  std::vector<std::string> users;
  std::string regular;
  std::vector<std::string> circle;
  Point haunt;
};

std::string fan(int64_t number) { return fmt::format("fan {}", number); }

/// Each new friend of the hub also befriends two earlier ones.
std::string hub_gains_fans(const Cast& /*cast*/, int64_t i) {
  return together(arc("hub", fan(i + 2)), arc(fan(i + 2), fan(i + 1)), arc(fan(i + 2), fan(i / 2)));
}

/// The town's friendships close the triangles.
std::string hub_gains_the_town(const Cast& cast, int64_t i) {
  return arc("hub", cast.users.at(static_cast<size_t>(i)));
}

/// The hubs are friends too, and every third of their common friends leaves again.
std::string two_hubs(const Cast& /*cast*/, int64_t i) {
  if (i % 4 == 3) return change("remove_user", R"("user": "{}")", fan(i / 4));
  return together(arc("hub", "twin"), arc("hub", fan(i)), arc("twin", fan(i)));
}

std::string user_comes_and_goes(const Cast& cast, int64_t i) {
  if (i % 2 == 1) return change("remove_user", R"("user": "guest")");
  return together(arc("guest", cast.regular), arc("guest", cast.circle[0]),
                  arc("guest", cast.circle[1]));
}

std::string checkin_taken_back(const Cast& cast, int64_t i) {
  if (i % 2 == 0) return cast.checkin(i);
  return change("remove_checkins", R"("user": "{}", "from": "{:%FT%T}Z", "until": "{:%FT%T}Z")",
                cast.regular, fmt::gmtime(Cast::kNewYear + i - 1), fmt::gmtime(Cast::kNewYear + i));
}

std::string checkins_at_one_point(const Cast& cast, int64_t i) { return cast.checkin(i); }

/// `kith apply` of so many transactions, and of ten times as many, each to a fresh town.
void growth(benchmark::State& state, std::string (*transaction)(const Cast&, int64_t)) {
  const Workspace work;
  const Cast cast(state.range(0));
  const auto cost_of = [&](int64_t commits) {
    const TownCopy copy(state.range(0));
    const auto line = [&](int64_t i) { return transaction(cast, i); };
    return run_kith({"apply", copy.path, work.write("changes.jsonl", commits, line)});
  };
  for ([[maybe_unused]] const auto iteration : state) {
    const CommandCost few = cost_of(state.range(1));
    const CommandCost many = cost_of(10 * state.range(1));
    state.SetIterationTime(many.seconds);
    state.counters["growth"] = many.seconds / few.seconds;
    state.counters["growth_cpu"] = many.cpu_seconds / few.cpu_seconds;
  }
}

/// A compaction costs what the whole town does. The first pair of runs sets off none, and both runs
/// of the second pair set off one or more if they add users.
void growth_runs(benchmark::internal::Benchmark* runs) {
  runs->ArgNames({"users", "commits"})->Args({20'000, 500})->Args({20'000, 15'000})->Apply(once);
}

BENCHMARK_CAPTURE(growth, hub_gains_fans, hub_gains_fans)->Apply(growth_runs);
BENCHMARK_CAPTURE(growth, hub_gains_the_town, hub_gains_the_town)
    ->ArgNames({"users", "commits"})
    ->Args({200'000, 2000})
    ->Apply(once);
BENCHMARK_CAPTURE(growth, two_hubs, two_hubs)->Apply(growth_runs);
// Only every other commit adds a user.
BENCHMARK_CAPTURE(growth, user_comes_and_goes, user_comes_and_goes)
    ->ArgNames({"users", "commits"})
    ->Args({20'000, 500})
    ->Args({20'000, 30'000})
    ->Apply(once);
BENCHMARK_CAPTURE(growth, checkin_taken_back, checkin_taken_back)->Apply(growth_runs);
BENCHMARK_CAPTURE(growth, checkins_at_one_point, checkins_at_one_point)->Apply(growth_runs);

/// 85% are check-ins beside a user's own places. The rest end a friendship, or make one with a
/// friend's friend.
class ChangeStream {
 public:
  explicit ChangeStream(const std::filesystem::path& town)
      : town_(town, {.pool = {.bytes = size_t{16} << 20}}), info_(town_.info()) {}

  Transaction next() {
    for (;;) {
      const std::string user = town_.users(random_() % info_.users, 1).front();
      if (random_() % 100 < 85) {
        const std::vector<Checkin> places = town_.checkins(user);
        if (places.empty()) continue;
        const Point place = pick(places).point;
        return {AddCheckin{user, Point{place.x, place.y + 1e-5}}};
      }
      const std::vector<Friend> friends = town_.friends(user);
      if (friends.empty()) continue;
      const std::string& other = pick(friends).id;
      if (random_() % 2 == 0) return {RemoveFriendship{user, other}};
      const std::string third = pick(town_.friends(other)).id;
      return {SetArc{user, third, {{info_.topics.front(), 0.8}}},
              SetArc{third, user, {{info_.topics.front(), 0.7}}}};
    }
  }

 private:
  template <class Item>
  const Item& pick(const std::vector<Item>& items) {
    return items[random_() % items.size()];
  }

  Database town_;
  Info info_;
  std::mt19937_64 random_{1};
};

template <class Work>
float micros_of(Work work) {
  const Clock::time_point start = Clock::now();
  work();
  return std::chrono::duration<float, std::micro>(Clock::now() - start).count();
}

void report_times(benchmark::State& state, const std::string& name, std::vector<float> micros) {
  if (micros.empty()) return;
  std::ranges::sort(micros);
  state.counters[name + "_count"] = static_cast<double>(micros.size());
  state.counters[name + "_p50_us"] = micros[micros.size() / 2];
  state.counters[name + "_p99_us"] = micros[micros.size() * 99 / 100];
  state.counters[name + "_max_us"] = micros.back();
}

/// A user's query after so many check-ins of theirs at one point, beside the same after one.
void query_after_checkins(benchmark::State& state) {
  const Cast cast(state.range(0));
  const TownCopy copy(state.range(0));
  Writer writer(copy.path, {.auto_compact = false});
  const auto micros_after = [&](int64_t checkins) {
    std::vector<Transaction> transactions;
    for (int64_t i = 0; i < checkins; ++i) {
      transactions.push_back(parse_transaction(cast.checkin(i), true));
    }
    writer.commit_each(transactions);
    const Database database(copy.path);
    std::vector<float> times(101);
    for (float& time : times) {
      time = micros_of([&] { database.query({.user = cast.regular, .max_distance = 3200}); });
    }
    std::ranges::sort(times);
    return times[times.size() / 2];
  };
  for ([[maybe_unused]] const auto iteration : state) {
    const float before = micros_after(1);
    const float after = micros_after(state.range(1));
    state.SetIterationTime(after / 1e6);
    state.counters["slowdown"] = after / before;
  }
}

BENCHMARK(query_after_checkins)
    ->ArgNames({"users", "checkins"})
    ->Args({20'000, 90'000})
    ->Apply(once)
    ->Unit(benchmark::kMicrosecond);

/// The time is the mean, with the flushes.
void commit(benchmark::State& state) {
  const TownCopy copy(state.range(0));
  ChangeStream changes(town_database(state.range(0)));
  Writer writer(copy.path);
  std::vector<float> times;
  for ([[maybe_unused]] const auto iteration : state) {
    const Transaction transaction = changes.next();
    times.push_back(micros_of([&] { writer.commit(transaction); }));
    state.SetIterationTime(times.back() / 1e6);
  }
  report_times(state, "commit", times);
}

BENCHMARK(commit)
    ->ArgName("users")
    ->Arg(200'000)
    ->Arg(2'000'000)
    ->Iterations(10'000)
    ->UseManualTime()
    ->Unit(benchmark::kMicrosecond);

std::vector<Query> town_queries(int64_t users) {
  std::vector<Query> queries;
  std::ifstream file(town_files(users) / "queries.jsonl");
  for (std::string line; std::getline(file, line);) queries.push_back(parse_request(line).query);
  return queries;
}

double peak_rss_mib() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

/// Memory and the directory are bounded if their peaks hardly grow in the second half. The memory
/// is the whole process's, so run this benchmark alone.
void stream(benchmark::State& state) {
  const TownCopy copy(state.range(0));
  ChangeStream changes(town_database(state.range(0)));
  const std::vector<Query> queries = town_queries(state.range(0));
  const LiveDatabase live(copy.path);
  Writer writer(copy.path);
  state.counters["directory_mib_at_start"] = copy.mib();

  // Each by whether a compaction was under way.
  std::array<std::vector<float>, 2> commit_times;
  std::array<std::vector<float>, 2> query_times;
  std::atomic<bool> is_compacting = false;
  std::jthread reader([&](const std::stop_token& stop) {
    for (size_t i = 0; !stop.stop_requested(); ++i) {
      const float time = micros_of([&] { live.snapshot().query(queries[i % queries.size()]); });
      query_times[is_compacting ? 1 : 0].push_back(time);
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  });
  double largest = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    for (int64_t done = 1; done <= state.range(1); ++done) {
      const Transaction transaction = changes.next();
      const float time = micros_of([&] { writer.commit(transaction); });
      commit_times[is_compacting ? 1 : 0].push_back(time);
      if (done % 16 == 0) is_compacting = copy.is_compacting();
      if (done % 256 == 0) largest = std::max(largest, copy.mib());
      if (done != state.range(1) / 2) continue;
      state.counters["peak_directory_mib_halfway"] = largest;
      state.counters["peak_rss_mib_halfway"] = peak_rss_mib();
    }
  }
  reader = {};
  state.counters["peak_directory_mib"] = largest;
  state.counters["peak_rss_mib"] = peak_rss_mib();
  state.counters["compactions"] = static_cast<double>(live.snapshot().counters().compactions);
  report_times(state, "commit", commit_times[0]);
  report_times(state, "commit_compacting", commit_times[1]);
  report_times(state, "query", query_times[0]);
  report_times(state, "query_compacting", query_times[1]);
}

BENCHMARK(stream)
    ->ArgNames({"users", "changes"})
    ->Args({20'000, 50'000})
    ->Args({200'000, 1'000'000})
    ->Iterations(1)
    ->UseRealTime()
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace kith::bench
