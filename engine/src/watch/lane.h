#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <optional>
#include <system_error>
#include <thread>
#include <utility>

#include "engine/src/watch/doorbell.h"
#include "engine/src/watch/examination.h"

namespace kith::watch {

/// Searches of about the same effort, which run one after another on a thread of their own. Only
/// the watcher's thread calls it.
class Lane {
 public:
  struct Result {
    Standing& standing;
    uint64_t sequence = 0;
    Examination examination;
  };

  /// Those whose search has yet to start. They hold no snapshot, and lose nothing by waiting.
  std::deque<Standing*> waiting;

  /// Null if it is idle.
  Standing* running() const { return running_; }

  /// Nothing but the doubts and the indexes of `standing` may change until the search is over.
  void start(Standing& standing, const Database& snapshot, Allowance allowance,
             const Doorbell& bell) {
    running_ = &standing;
    sequence_ = snapshot.sequence();
    const auto work = [=, this, &standing, &bell](const std::stop_token& stop) mutable {
      allowance.stop = stop;
      examination_ = examine(snapshot, standing, standing.told, Doubts::all(), allowance);
      is_done_ = true;
      bell.ring();
    };
    try {
      thread_ = std::jthread(work);
    } catch (const std::system_error&) {
      auto here = work;  // The system has no thread to spare.
      here({});
    }
  }

  std::optional<Result> take_result() {
    if (!is_done_) return std::nullopt;
    Standing& standing = *running_;
    cancel();
    return Result{standing, sequence_, std::move(examination_)};
  }

  void cancel() {
    thread_ = {};
    running_ = nullptr;
    is_done_ = false;
  }

 private:
  Standing* running_ = nullptr;
  uint64_t sequence_ = 0;
  Examination examination_;
  std::atomic<bool> is_done_ = false;
  std::jthread thread_;
};

}  // namespace kith::watch
