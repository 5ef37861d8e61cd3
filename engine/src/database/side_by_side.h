// What queries need to run side by side.
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "kith/database.h"
#include "query/src/context/budget.h"

namespace kith {

/// An estimate of an answer's memory, which counts only the parts that can be large.
inline size_t bytes_of(const Answer& answer) {
  const size_t members = answer.members.size() * sizeof(std::string);
  if (!answer.details) return members;
  const size_t rows = answer.details->hops.size();
  return 2 * members + answer.details->ties.size() * sizeof(Details::Tie) + 20 * rows * rows;
}

/// Divides the threads among the queries that are running, so that the last one gets them all.
class ThreadShares {
 public:
  explicit ThreadShares(unsigned threads) : threads_(threads) {}

  /// Returns query(allowance).
  template <class Run>
  auto run(Run query) {
    const std::unique_ptr<ThreadShares, Leave> running(this);
    ++running_;
    return query(ThreadAllowance([this] { return std::max(threads_ / running_, 1U); }));
  }

 private:
  struct Leave {
    void operator()(ThreadShares* shares) const { --shares->running_; }
  };

  unsigned threads_;
  std::atomic<unsigned> running_ = 0;
};

/// A bounded reorder buffer. The thread that finishes the next outcome due delivers it, so outcomes
/// stream out in order and few wait in memory.
class InOrder {
 public:
  using Deliver = std::function<void(size_t, Outcome)>;

  InOrder(Deliver deliver, size_t window) : deliver_(std::move(deliver)), waiting_(window) {}

  /// Delivers make() as outcome number `index`, now or later. Threads must take numbers in order.
  template <class Make>
  void produce(size_t index, Make make) {
    try {
      if (wait_for_room(index)) add(index, make());
    } catch (...) {
      fail();
      throw;
    }
  }

 private:
  static constexpr size_t kMostBytesWaiting = size_t{32} << 20;

  /// Waits until there is room for this outcome. False if the batch has failed.
  bool wait_for_room(size_t index) {
    std::unique_lock lock(mutex_);
    room_.wait(lock, [&] {
      const bool fits = index < due_ + waiting_.size() && bytes_waiting_ < kMostBytesWaiting;
      return failed_ || index == due_ || fits;
    });
    return !failed_;
  }

  void add(size_t index, Outcome outcome) {
    std::unique_lock lock(mutex_);
    bytes_waiting_ += size_of(outcome);
    slot(index) = std::move(outcome);
    if (std::exchange(delivering_, true)) return;
    while (!failed_ && slot(due_)) {
      Outcome next = *std::exchange(slot(due_), std::nullopt);
      bytes_waiting_ -= size_of(next);
      const size_t delivered = due_++;
      lock.unlock();
      room_.notify_all();
      deliver_(delivered, std::move(next));
      lock.lock();
    }
    delivering_ = false;
  }

  void fail() {
    const std::scoped_lock lock(mutex_);
    failed_ = true;
    room_.notify_all();
  }

  static size_t size_of(const Outcome& outcome) {
    const Answer* answer = std::get_if<Answer>(&outcome);
    return answer == nullptr ? 0 : bytes_of(*answer);
  }

  std::optional<Outcome>& slot(size_t index) { return waiting_[index % waiting_.size()]; }

  Deliver deliver_;
  std::mutex mutex_;
  std::condition_variable room_;
  std::vector<std::optional<Outcome>> waiting_;
  size_t due_ = 0;
  size_t bytes_waiting_ = 0;
  bool delivering_ = false;
  bool failed_ = false;
};

}  // namespace kith
