#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>

namespace kith {

enum class StopCause { MaxSteps, Timeout, Cancelled, Size };

/// As in Answer::stopped_by.
const char* name_of(StopCause cause);
/// "`work` ran out of time, so `effect`", and what to do about it.
std::string stop_warning(std::string_view work, StopCause cause, std::string_view effect);

/// Unwinds a query that may not go on. It never leaves the library.
struct Stopped {
  StopCause cause;
};

/// How many threads a search may use at the moment. If it is empty, one.
using ThreadAllowance = std::function<unsigned()>;

/// Counts a query's work, in units of about a nanosecond, and throws Stopped when it must end.
/// Work depends on the query and the data alone, so a budget of steps is repeatable.
class Budget {
 public:
  static constexpr uint64_t kWorkPerStep = 10'000;
  static constexpr uint64_t kDefaultSteps = 400'000;

  /// No limit.
  Budget() = default;
  Budget(uint64_t max_steps, std::optional<double> timeout_seconds, std::stop_token stop,
         ThreadAllowance threads = {});

  /// So much work, until the same timeout or cancellation. This one is not charged. It has one
  /// thread, unless it `runs_alone`.
  Budget part(uint64_t work, bool runs_alone = false) const;
  unsigned threads() const { return threads_ ? threads_() : 1; }

  void spend(uint64_t work) {
    spent_ += work;
    if (spent_ > allowed_) throw Stopped{StopCause::MaxSteps};
    watch(work);
  }
  /// For work that is free of charge, but that a timeout or a cancellation must still end.
  void watch(uint64_t work) {
    unwatched_ += work;
    if (unwatched_ >= next_watch_) check_clock_and_token();
  }
  /// Lets about half a second's work pass before the next look at the clock and the stop token, so
  /// that a search that they have ended can still report what it found.
  void grant_grace() { next_watch_ = unwatched_ + kWorkOfGrace; }
  /// From now on, the timeout waits for a little work while `is_empty_handed()` holds. It throws if
  /// the time is up already. An empty function ends the waiting.
  void wait_for_first_answer(std::function<bool()> is_empty_handed);

  /// Runs `attempt`, but gives it up once it has spent `work`. Returns whether it ran to its end.
  template <class Attempt>
  bool try_within(uint64_t work, Attempt attempt) {
    const uint64_t allowed = std::exchange(allowed_, spent_ + std::min(work, remaining()));
    try {
      attempt();
    } catch (const Stopped& stopped) {
      allowed_ = allowed;
      if (stopped.cause != StopCause::MaxSteps || spent_ > allowed) throw;
      return false;
    }
    allowed_ = allowed;
    return true;
  }

  uint64_t spent() const { return spent_; }
  uint64_t remaining() const { return spent_ < allowed_ ? allowed_ - spent_ : 0; }
  uint64_t steps() const;

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr uint64_t kWorkPerWatch = 100'000;
  static constexpr uint64_t kWorkOfGrace = 500'000'000;
  static constexpr uint64_t kWorkOfFirstAnswer = 20'000'000;

  void check_clock_and_token();

  uint64_t allowed_ = UINT64_MAX;
  uint64_t spent_ = 0;
  uint64_t unwatched_ = 0;
  uint64_t next_watch_ = 0;
  std::optional<Clock::time_point> deadline_;
  std::function<bool()> is_empty_handed_;
  uint64_t overtime_ = 0;
  std::stop_token stop_;
  ThreadAllowance threads_;
};

}  // namespace kith
