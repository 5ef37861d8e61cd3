#include "tools/server/scheduler.h"

#include <fmt/format.h>
#include <pthread.h>

#include <exception>

#include "kith/error.h"
#include "tools/server/http/exchange.h"

namespace kith::server {
namespace {

/// More would overflow the clock.
constexpr Seconds kLongestWait{1e9};

Seconds time_on(clockid_t clock) {
  timespec time{};
  ::clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

Scheduler::Scheduler(const std::vector<LaneLimits>& lanes, size_t most_waiting, Seconds longest)
    : most_waiting_(most_waiting), longest_(longest), lanes_(lanes.size()) {
  for (size_t i = 0; i < lanes.size(); ++i) lanes_[i].limits = lanes[i];
}

void Scheduler::run(const Allowance& allowance, const std::stop_token& abandoned,
                    const Work& work) {
  for (std::optional<size_t> lane = 0; lane;) lane = attempt(*lane, allowance, abandoned, work);
}

std::optional<size_t> Scheduler::attempt(size_t lane, const Allowance& allowance,
                                         const std::stop_token& abandoned, const Work& work) {
  const auto job = enter(lane, allowance, abandoned);
  std::exception_ptr failure;
  try {
    const std::stop_callback pass_on(abandoned, [&] { job->stop.request_stop(); });
    work(job->stop.get_token());
  } catch (...) {
    failure = std::current_exception();
  }
  const std::scoped_lock held(mutex_);
  const size_t last = job->lane;
  const bool is_displaced = job->is_displaced;
  const bool is_overdue = job->is_overdue;
  job->home->erase(job);
  admit_waiting(lanes_[last]);
  if (is_displaced) return last + 1;
  if (failure && is_overdue) {
    throw Refused{503, "limit_exceeded", "the request took longer than the server's --timeout"};
  }
  if (failure) std::rethrow_exception(failure);
  return std::nullopt;
}

std::list<Scheduler::Job>::iterator Scheduler::enter(size_t number, const Allowance& allowance,
                                                     const std::stop_token& abandoned) {
  std::unique_lock held(mutex_);
  Lane& lane = lanes_[number];
  if (lane.waiting.size() >= most_waiting_) {
    throw Refused::busy(
        fmt::format("{} {} requests are waiting already", lane.waiting.size(), lane.limits.name));
  }
  const auto job = lane.waiting.emplace(lane.waiting.end());
  job->arrival = allowance.arrival;
  job->lane = number;
  ::pthread_getcpuclockid(::pthread_self(), &job->work_clock);
  admit_waiting(lane);
  const auto is_admitted = [&] { return job->home != nullptr; };
  if (is_admitted() ||
      job->admitted.wait_for(held, abandoned,
                             std::min(allowance.time - allowance.spent(), kLongestWait),
                             is_admitted)) {
    return job;
  }
  lane.waiting.erase(job);
  if (!abandoned.stop_requested()) throw Refused::busy("the request's time ran out as it waited");
  throw Error(ErrorKind::Cancelled, "the request was stopped while it waited");
}

void Scheduler::admit_waiting(Lane& lane) {
  while (!lane.waiting.empty() && lane.running.size() < lane.limits.running) {
    lane.running.splice(lane.running.end(), lane.waiting, lane.waiting.begin());
    lane.running.back().home = &lane.running;
    lane.running.back().admitted.notify_one();
  }
}

void Scheduler::tick() {
  const auto now = std::chrono::steady_clock::now();
  const std::scoped_lock held(mutex_);
  // From the last lane down, so that no job moves twice in one tick.
  for (size_t number = lanes_.size(); number-- > 0;) {
    Lane& lane = lanes_[number];
    for (auto next = lane.running.begin(); next != lane.running.end();) {
      const auto job = next++;
      if (now - job->arrival > longest_) {
        job->is_overdue = true;
        job->stop.request_stop();
      }
      const Seconds work = time_on(job->work_clock);
      if (!job->seen_at) job->work_when_seen = work;
      job->seen_at = job->seen_at.value_or(now);
      const bool has_outlasted = work - job->work_when_seen >= lane.limits.work ||
                                 now - *job->seen_at >= lane.limits.elapsed;
      if (has_outlasted && number + 1 < lanes_.size()) move_on(job);
    }
    admit_waiting(lane);
  }
}

void Scheduler::move_on(std::list<Job>::iterator job) {
  Lane& next = lanes_[job->lane + 1];
  std::list<Job>* home = &stopping_;
  if (!job->stop.stop_requested() && next.running.size() < next.limits.running) {
    home = &next.running;
    ++job->lane;
  } else {
    if (job->stop.request_stop()) job->is_displaced = true;
    if (stopping_.size() >= most_waiting_) return;
  }
  home->splice(home->end(), *job->home, job);
  job->home = home;
}

std::vector<Scheduler::Load> Scheduler::loads() const {
  const std::scoped_lock held(mutex_);
  std::vector<Load> loads;
  for (const Lane& lane : lanes_) {
    loads.push_back({lane.limits.name, lane.running.size(), lane.waiting.size()});
  }
  loads.push_back({"stopping", stopping_.size(), 0});
  return loads;
}

}  // namespace kith::server
