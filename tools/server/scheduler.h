// Decides which requests run. Nothing tells beforehand whether a query is hard, so each starts in
// the short lane. One that turns out long moves to the long lane and goes on. If that lane is full,
// the request is stopped, waits there, and starts again. So however many hard queries come, they
// hold the short lane only for a moment each.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <ctime>
#include <functional>
#include <list>
#include <mutex>
#include <optional>
#include <stop_token>

namespace kith::server {

class Scheduler {
 public:
  using Seconds = std::chrono::duration<double>;

  struct Limits {
    size_t short_running = 8;
    size_t long_running = 2;
    /// In each lane.
    size_t waiting = 64;
    /// A request is long after this much processor time, or after `long_after_elapsed` on the
    /// clock. A small query that only had to share its core is thus not taken for a long one.
    Seconds long_after_work{0.1};
    Seconds long_after_elapsed{2};
    /// Work that has run this long is stopped for good.
    Seconds longest{31};
  };

  struct Load {
    uint64_t running = 0;
    uint64_t waiting = 0;
  };

  explicit Scheduler(const Limits& limits);

  /// Calls `work` on this thread, and a second time if the first was stopped to make room. Throws
  /// Refused if too many wait, and Cancelled if `abandoned` stops meanwhile.
  void run(const std::stop_token& abandoned, const std::function<void(std::stop_token)>& work);
  /// Moves and stops the work that has run for long. Call it every few hundredths of a second.
  void tick();

  Load short_load() const { return load_of(short_); }
  Load long_load() const { return load_of(long_); }

 private:
  struct Lane;
  struct Job {
    Lane* lane = nullptr;
    std::condition_variable_any admitted;
    bool is_running = false;
    bool is_displaced = false;
    std::stop_source stop;
    clockid_t work_clock{};
    /// As of the first tick that saw it run, so that a short request reads no clock.
    std::optional<std::chrono::steady_clock::time_point> seen_at;
    Seconds work_when_seen{};
  };
  /// Nobody waits in a lane that has room.
  struct Lane {
    size_t capacity = 0;
    std::list<Job> running;
    std::list<Job> waiting;
  };

  /// Returns whether the work was displaced.
  bool attempt(Lane& lane, const std::stop_token& abandoned,
               const std::function<void(std::stop_token)>& work);
  std::list<Job>::iterator enter(Lane& lane, const std::stop_token& abandoned);
  static void admit_waiting(Lane& lane);
  Load load_of(const Lane& lane) const;

  const Limits limits_;
  mutable std::mutex mutex_;
  Lane short_;
  Lane long_;
};

}  // namespace kith::server
