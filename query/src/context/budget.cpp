#include "query/src/context/budget.h"

#include <fmt/format.h>

#include <array>

namespace kith {

const char* name_of(StopCause cause) {
  constexpr std::array kNames = {"max_steps", "timeout", "cancelled", "size"};
  return kNames.at(static_cast<size_t>(cause));
}

std::string stop_warning(std::string_view work, StopCause cause, std::string_view effect) {
  const auto [event, remedy] =
      cause == StopCause::Timeout     ? std::pair("ran out of time", "raise `timeout`")
      : cause == StopCause::Size      ? std::pair("ran out of memory", "tighten the limits")
      : cause == StopCause::Cancelled ? std::pair("was stopped", "let it run to its end")
                                      : std::pair("ran out of steps", "raise `max_steps`");
  return fmt::format("{} {}, so {}: {}", work, event, effect, remedy);
}

Budget::Budget(uint64_t max_steps, std::optional<double> timeout_seconds, std::stop_token stop,
               ThreadAllowance threads)
    : allowed_(std::min(max_steps, UINT64_MAX / kWorkPerStep) * kWorkPerStep),
      stop_(std::move(stop)),
      threads_(std::move(threads)) {
  constexpr double kNever = 1e9;  // seconds; more would overflow the clock
  if (timeout_seconds && *timeout_seconds < kNever) {
    deadline_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                   std::chrono::duration<double>(*timeout_seconds));
  }
}

Budget Budget::part(uint64_t work, bool runs_alone) const {
  Budget part;
  part.allowed_ = work;
  part.deadline_ = deadline_;
  part.stop_ = stop_;
  if (runs_alone) part.threads_ = threads_;
  return part;
}

uint64_t Budget::steps() const {
  return (std::min(spent_, allowed_) + kWorkPerStep - 1) / kWorkPerStep;
}

void Budget::wait_for_first_answer(std::function<bool()> is_empty_handed) {
  if (deadline_ && is_empty_handed) check_clock_and_token();
  is_empty_handed_ = std::move(is_empty_handed);
}

void Budget::check_clock_and_token() {
  const uint64_t work = std::exchange(unwatched_, 0);
  next_watch_ = kWorkPerWatch;
  if (stop_.stop_requested()) throw Stopped{StopCause::Cancelled};
  if (!deadline_ || Clock::now() < *deadline_) return;
  overtime_ += work;
  if (overtime_ > kWorkOfFirstAnswer || !is_empty_handed_ || !is_empty_handed_()) {
    throw Stopped{StopCause::Timeout};
  }
}

}  // namespace kith
