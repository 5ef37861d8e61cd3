// Standing queries on a network with hubs, through a mixed stream of commits.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <ctime>
#include <map>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "bench/hub_network.h"
#include "bench/towns.h"
#include "kith/watcher.h"
#include "kith/writer.h"

namespace kith::bench {
namespace {

using Clock = std::chrono::steady_clock;

constexpr size_t kWatched = 10'000;
constexpr size_t kCommits = 10'000;
/// How many queries are timed for the median, and for the cost of asking again.
constexpr size_t kSample = 500;

double cpu_seconds(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// Of all threads but this one.
double others_cpu_seconds() {
  return cpu_seconds(CLOCK_PROCESS_CPUTIME_ID) - cpu_seconds(CLOCK_THREAD_CPUTIME_ID);
}

double seconds_between(Clock::time_point start, Clock::time_point end = Clock::now()) {
  return std::chrono::duration<double>(end - start).count();
}

double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values.at(static_cast<size_t>(share * static_cast<double>(values.size() - 1)));
}

Query crew_of(const std::string& user) {
  return {.user = user, .max_distance = 3000, .max_size = 8};
}

struct DrawnCommit {
  Transaction changes;
  std::vector<uint32_t> users;
};

/// 70% are check-ins around one of the user's places, 15% make a friend of a friend's friend, 12%
/// end a friendship, 2% add a keyword, and 1% remove a user.
DrawnCommit draw_commit(const HubNetwork& network, generate::Dice& dice) {
  const auto friend_of = [&](uint32_t user) {
    const std::map<uint32_t, double>& friends = network.friends[user];
    return std::next(friends.begin(), static_cast<ptrdiff_t>(dice.below(friends.size())))->first;
  };
  const auto user = static_cast<uint32_t>(dice.below(HubNetwork::kUsers));
  const std::string id = std::to_string(user);
  const uint64_t kind = dice.below(100);
  if (kind < 70) {
    const Point known = network.checkins[user][dice.below(network.checkins[user].size())];
    return {{AddCheckin{id, Point{known.x + 1000 * dice.bell(), known.y + 1000 * dice.bell()}}},
            {user}};
  }
  if (kind < 85) {
    const uint32_t other = friend_of(friend_of(user));
    const std::string to = std::to_string(other);
    return {{SetArc{id, to, {{"news", 0.7}}}, SetArc{to, id, {{"news", 0.7}}}}, {user, other}};
  }
  if (kind < 97) {
    const uint32_t other = friend_of(user);
    return {{RemoveFriendship{id, std::to_string(other)}}, {user, other}};
  }
  return {{kind < 99 ? Change(AddKeyword{id, "jazz"}) : RemoveUser{id}}, {user}};
}

/// The watcher on a thread of its own, and when it told what.
class Audience {
 public:
  struct Heard {
    MembersEvent event;
    Clock::time_point time;
    /// The latest progress before it.
    uint64_t told_before = 0;
  };

  explicit Audience(Watcher& watcher)
      : thread_([this, &watcher](const std::stop_token& stop) {
          while (std::optional<WatchEvent> event = watcher.next(std::nullopt, stop)) hear(*event);
        }) {}

  /// Waits for a progress beyond the first `progresses`, which is up to `sequence` at least.
  void await(uint64_t sequence, uint64_t progresses = 0) const {
    for (uint64_t seen = progresses_; seen <= progresses || told_ < sequence; seen = progresses_) {
      progresses_.wait(seen);
    }
  }
  uint64_t progresses() const { return progresses_; }
  /// These two are for the time when all is told.
  uint64_t searches() const { return searches_; }
  std::vector<Heard> take() { return std::exchange(heard_, {}); }

 private:
  void hear(WatchEvent& event) {
    if (auto* members = std::get_if<MembersEvent>(&event)) {
      heard_.push_back({std::move(*members), Clock::now(), told_});
      return;
    }
    searches_ = std::get<ProgressEvent>(event).searches;
    told_ = std::get<ProgressEvent>(event).sequence;
    ++progresses_;
    progresses_.notify_all();
  }

  std::vector<Heard> heard_;
  std::atomic<uint64_t> searches_ = 0;
  std::atomic<uint64_t> told_ = 0;
  std::atomic<uint64_t> progresses_ = 0;
  std::jthread thread_;
};

class Scene {
 public:
  explicit Scene(benchmark::State& state) : state_(state) {
    std::filesystem::remove_all(directory_);
    std::filesystem::create_directories(directory_.parent_path());
    network_.load(directory_);
    while (watched_.size() < kWatched)
      watched_.insert(static_cast<uint32_t>(dice_.below(HubNetwork::kUsers)));
    while (commits_.size() < 2 * kCommits) commits_.push_back(draw_commit(network_, dice_));
  }

  void run() {
    Watcher watcher(directory_);
    for (const uint32_t user : watched_)
      watcher.add(std::to_string(user), crew_of(std::to_string(user)));
    const double start = others_cpu_seconds();
    Audience audience(watcher);
    audience.await(0);
    state_.counters["start_cpu_s"] = others_cpu_seconds() - start;
    const double asking_again = time_queries(audience.take());

    // A compaction would take the other core, so it is timed apart.
    Writer writer(directory_, {.auto_compact = false});
    const double in_step = stream("in_step", writer, audience, true);
    state_.counters["asking_again_cpu_us"] = 1e6 * asking_again;
    state_.counters["cpu_ratio"] = asking_again / in_step;
    stream("flat_out", writer, audience, false);
    const uint64_t progresses = audience.progresses();
    writer.compact();
    const Clock::time_point compacted = Clock::now();
    audience.await(0, progresses);
    state_.counters["after_compaction_s"] = seconds_between(compacted);
    state_.counters["after_compaction_events"] = static_cast<double>(audience.take().size());
  }

 private:
  std::set<uint32_t> watched_around(const DrawnCommit& commit) const {
    std::set<uint32_t> around;
    const auto add = [&](uint32_t user) {
      if (watched_.contains(user)) around.insert(user);
    };
    for (const uint32_t user : commit.users) {
      for (const auto& near : network_.friends[user]) {
        add(near.first);
        for (const auto& far : network_.friends[near.first]) add(far.first);
      }
    }
    return around;
  }

  /// Returns the CPU time that it takes for each commit to ask again for every watched user within
  /// two hops. Those are counted for a tenth of the commits, and a sample of them is timed. They
  /// prefer their old members, which spares the search for the most ties.
  double time_queries(const std::vector<Audience::Heard>& first) {
    const Database database(directory_);
    const auto time_of = [&](const Query& query) {
      const double start = cpu_seconds(CLOCK_THREAD_CPUTIME_ID);
      database.query(query);
      return cpu_seconds(CLOCK_THREAD_CPUTIME_ID) - start;
    };
    std::map<std::string, std::vector<std::string>> members;
    std::vector<std::string> with_a_crew;
    for (const Audience::Heard& heard : first) {
      members[heard.event.id] = heard.event.members;
      if (!heard.event.members.empty()) with_a_crew.push_back(heard.event.id);
    }
    std::vector<uint32_t> asked;
    for (size_t i = 0; i < kCommits / 10; ++i) {
      const std::set<uint32_t> around = watched_around(commits_[i]);
      asked.insert(asked.end(), around.begin(), around.end());
    }
    std::vector<double> of_any;
    std::vector<double> of_crews;
    double again = 0;
    for (size_t i = 0; i < kSample; ++i) {
      Query query = crew_of(std::to_string(asked[dice_.below(asked.size())]));
      query.prefer = members[query.user];
      again += time_of(query) / kSample;
      of_any.push_back(time_of(crew_of(first[dice_.below(first.size())].event.id)));
      of_crews.push_back(time_of(crew_of(with_a_crew[dice_.below(with_a_crew.size())])));
    }
    state_.counters["with_a_crew"] = static_cast<double>(with_a_crew.size());
    state_.counters["median_query_us"] = 1e6 * quantile(of_any, 0.5);
    state_.counters["median_crew_query_us"] = 1e6 * quantile(of_crews, 0.5);
    state_.counters["asking_again_queries"] = 10 * static_cast<double>(asked.size());
    return again * static_cast<double>(asked.size()) / (kCommits / 10.0);
  }

  /// The earliest commit not yet told of that names someone of the event, or else the earliest.
  uint64_t cause_of(const Audience::Heard& heard) const {
    const auto is_named = [&](uint32_t user) {
      const std::string id = std::to_string(user);
      return std::ranges::count(heard.event.members, id) +
                 std::ranges::count(heard.event.left, id) >
             0;
    };
    for (uint64_t sequence = heard.told_before + 1; sequence <= heard.event.sequence; ++sequence) {
      if (std::ranges::any_of(commits_[sequence - 1].users, is_named)) return sequence;
    }
    return heard.told_before + 1;
  }

  /// The writer waits for each commit to be durable, and if it is `in_step`, until all is told too.
  /// Returns the watcher's CPU time for each commit.
  double stream(const std::string& name, Writer& writer, Audience& audience, bool in_step) {
    const uint64_t searches = audience.searches();
    const double own_cpu = cpu_seconds(CLOCK_THREAD_CPUTIME_ID);
    const double cpu_before = others_cpu_seconds();
    const Clock::time_point start = Clock::now();
    std::vector<double> cpu_by_commit;
    for (size_t i = 0; i < kCommits; ++i) {
      const double cpu_so_far = others_cpu_seconds();
      const uint64_t sequence = writer.commit(commits_[committed_at_.size()].changes).sequence;
      committed_at_.push_back(Clock::now());
      if (in_step) audience.await(sequence);
      cpu_by_commit.push_back(others_cpu_seconds() - cpu_so_far);
    }
    audience.await(writer.sequence());
    const double cpu = others_cpu_seconds() - cpu_before;
    std::vector<double> delays;
    std::vector<double> work;
    for (const Audience::Heard& heard : audience.take()) {
      delays.push_back(seconds_between(committed_at_.at(cause_of(heard) - 1), heard.time));
      work.push_back(
          cpu_by_commit.at(heard.event.sequence - 1 - (committed_at_.size() - kCommits)));
    }
    if (in_step) {
      // All the work on an event's commit, which other programs on the machine hardly affect.
      state_.counters[name + "_event_cpu_p50_us"] = 1e6 * quantile(work, 0.5);
      state_.counters[name + "_event_cpu_p99_us"] = 1e6 * quantile(work, 0.99);
    }
    const double writing = seconds_between(start, committed_at_.back());
    state_.counters[name + "_writer_cpu_us"] =
        1e6 * (cpu_seconds(CLOCK_THREAD_CPUTIME_ID) - own_cpu) / kCommits;
    state_.counters[name + "_commits_per_s"] = kCommits / writing;
    state_.counters[name + "_cpu_us"] = 1e6 * cpu / kCommits;
    state_.counters[name + "_cores"] = cpu / writing;
    state_.counters[name + "_events"] = static_cast<double>(delays.size());
    state_.counters[name + "_searches"] = static_cast<double>(audience.searches() - searches);
    state_.counters[name + "_delay_p50_us"] = 1e6 * quantile(delays, 0.5);
    state_.counters[name + "_delay_p99_us"] = 1e6 * quantile(delays, 0.99);
    return cpu / kCommits;
  }

  benchmark::State& state_;
  const HubNetwork network_;
  const std::filesystem::path directory_ = data_path("watched-hubs", HubNetwork::kUsers);
  generate::Dice dice_{3, 0, 0};
  std::set<uint32_t> watched_;
  std::vector<DrawnCommit> commits_;
  std::vector<Clock::time_point> committed_at_;
};

void standing_queries(benchmark::State& state) {
  for ([[maybe_unused]] const auto iteration : state) Scene(state).run();
}

BENCHMARK(standing_queries)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

}  // namespace
}  // namespace kith::bench
