// Decides which requests run. Nothing tells beforehand whether a query is hard, so each starts in
// the first of several lanes. One that outlasts its lane moves to the next and goes on. If that
// lane is full, the request is stopped, waits there, and starts again. So requests wait only for
// others that have proved as hard as they have.
#pragma once

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <ctime>
#include <functional>
#include <list>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string_view>
#include <vector>

namespace kith::server {

using Seconds = std::chrono::duration<double>;

/// A request's time, which counts from its arrival, so that waiting uses it up too.
struct Allowance {
  /// The work may lower this once it has read the request's own timeout.
  Seconds time;
  std::chrono::steady_clock::time_point arrival = std::chrono::steady_clock::now();

  Seconds spent() const { return std::chrono::steady_clock::now() - arrival; }
};

class Scheduler {
 public:
  struct LaneLimits {
    std::string_view name;
    size_t running = 1;
    /// Work outlasts the lane after this much processor time, or after `elapsed` on the clock. A
    /// small query that only had to share its core is thus not taken for a hard one.
    Seconds work{};
    Seconds elapsed{};
  };

  struct Load {
    std::string_view lane;
    uint64_t running = 0;
    uint64_t waiting = 0;
  };

  using Work = std::function<void(std::stop_token)>;

  /// Nothing outlasts the last lane. `most_waiting` holds for each, and work is stopped for good at
  /// `longest` after its arrival.
  Scheduler(const std::vector<LaneLimits>& lanes, size_t most_waiting, Seconds longest);

  /// Calls `work` on this thread, and again whenever it was stopped to make room. Throws Refused if
  /// too many wait or the time runs out, and Cancelled if `abandoned` stops while it waits.
  void run(const Allowance& allowance, const std::stop_token& abandoned, const Work& work);
  /// Moves and stops the work that has run for long. Call it every few hundredths of a second.
  void tick();

  std::vector<Load> loads() const;

 private:
  struct Job {
    std::chrono::steady_clock::time_point arrival;
    size_t lane = 0;
    /// The list that holds it, once it runs.
    std::list<Job>* home = nullptr;
    std::condition_variable_any admitted;
    bool is_displaced = false;
    bool is_overdue = false;
    std::stop_source stop;
    clockid_t work_clock{};
    /// As of the first tick that saw it run, so that a short request reads no processor time.
    std::optional<std::chrono::steady_clock::time_point> seen_at;
    Seconds work_when_seen{};
  };
  /// Nobody waits in a lane that has room.
  struct Lane {
    LaneLimits limits;
    std::list<Job> running;
    std::list<Job> waiting;
  };

  /// Returns the lane to start again in, if the work was displaced.
  std::optional<size_t> attempt(size_t lane, const Allowance& allowance,
                                const std::stop_token& abandoned, const Work& work);
  std::list<Job>::iterator enter(size_t number, const Allowance& allowance,
                                 const std::stop_token& abandoned);
  void move_on(std::list<Job>::iterator job);
  static void admit_waiting(Lane& lane);

  const size_t most_waiting_;
  const Seconds longest_;
  mutable std::mutex mutex_;
  std::vector<Lane> lanes_;
  /// Work that was told to stop and has not yet returned. It holds no place in a lane.
  std::list<Job> stopping_;
};

}  // namespace kith::server
