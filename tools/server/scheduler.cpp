#include "tools/server/scheduler.h"

#include <fmt/format.h>
#include <pthread.h>

#include <exception>

#include "kith/error.h"
#include "tools/server/http/exchange.h"

namespace kith::server {
namespace {

Scheduler::Seconds time_on(clockid_t clock) {
  timespec time{};
  ::clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

Scheduler::Scheduler(const Limits& limits)
    : limits_(limits), short_{limits.short_running}, long_{limits.long_running} {}

void Scheduler::run(const std::stop_token& abandoned,
                    const std::function<void(std::stop_token)>& work) {
  if (attempt(short_, abandoned, work)) attempt(long_, abandoned, work);
}

bool Scheduler::attempt(Lane& lane, const std::stop_token& abandoned,
                        const std::function<void(std::stop_token)>& work) {
  const auto job = enter(lane, abandoned);
  std::exception_ptr failure;
  try {
    const std::stop_callback pass_on(abandoned, [&] { job->stop.request_stop(); });
    work(job->stop.get_token());
  } catch (...) {
    failure = std::current_exception();
  }
  const std::scoped_lock held(mutex_);
  const bool is_displaced = job->is_displaced;
  Lane& last = *job->lane;
  last.running.erase(job);
  admit_waiting(last);
  if (failure && !is_displaced) std::rethrow_exception(failure);
  return is_displaced;
}

std::list<Scheduler::Job>::iterator Scheduler::enter(Lane& lane, const std::stop_token& abandoned) {
  std::unique_lock held(mutex_);
  if (lane.waiting.size() >= limits_.waiting) {
    throw Refused{503, "busy",
                  fmt::format("{} {} requests are waiting already: try again soon",
                              lane.waiting.size(), &lane == &long_ ? "long" : "other")};
  }
  const auto job = lane.waiting.emplace(lane.waiting.end());
  job->lane = &lane;
  ::pthread_getcpuclockid(::pthread_self(), &job->work_clock);
  admit_waiting(lane);
  if (job->admitted.wait(held, abandoned, [&] { return job->is_running; })) return job;
  lane.waiting.erase(job);
  throw Error(ErrorKind::Cancelled, "the request was stopped while it waited");
}

void Scheduler::admit_waiting(Lane& lane) {
  while (!lane.waiting.empty() && lane.running.size() < lane.capacity) {
    lane.running.splice(lane.running.end(), lane.waiting, lane.waiting.begin());
    lane.running.back().is_running = true;
    lane.running.back().admitted.notify_one();
  }
}

void Scheduler::tick() {
  const auto now = std::chrono::steady_clock::now();
  const std::scoped_lock held(mutex_);
  for (Lane* lane : {&short_, &long_}) {
    for (Job& job : lane->running) {
      if (!job.seen_at) {
        job.seen_at = now;
        job.work_when_seen = time_on(job.work_clock);
      }
      if (now - *job.seen_at > limits_.longest) job.stop.request_stop();
    }
  }
  for (auto next = short_.running.begin(); next != short_.running.end();) {
    const auto job = next++;
    const bool is_long =
        time_on(job->work_clock) - job->work_when_seen >= limits_.long_after_work ||
        now - job->seen_at.value_or(now) >= limits_.long_after_elapsed;
    if (!is_long || job->stop.stop_requested()) continue;
    if (long_.running.size() < long_.capacity) {
      job->lane = &long_;
      long_.running.splice(long_.running.end(), short_.running, job);
    } else {
      job->is_displaced = true;
      job->stop.request_stop();
    }
  }
  admit_waiting(short_);
}

Scheduler::Load Scheduler::load_of(const Lane& lane) const {
  const std::scoped_lock held(mutex_);
  return {lane.running.size(), lane.waiting.size()};
}

}  // namespace kith::server
