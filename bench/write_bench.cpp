// Commits to a copy of a town: how one's time grows with the town, and a long stream of changes
// with queries beside it.
#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <fstream>
#include <random>
#include <thread>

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
