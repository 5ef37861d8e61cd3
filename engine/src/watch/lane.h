#pragma once

#include <algorithm>
#include <atomic>
#include <deque>
#include <list>
#include <optional>
#include <system_error>
#include <thread>
#include <utility>

#include "engine/src/watch/doorbell.h"
#include "engine/src/watch/examination.h"

namespace kith::watch {

/// Searches of about the same effort, of which a few run at a time, each on a thread of its own.
/// Only the watcher's thread calls it.
class Lane {
 public:
  struct Result {
    Standing& standing;
    uint64_t sequence = 0;
    Examination examination;
  };

  /// Those whose search has yet to start. They hold no snapshot, and lose nothing by waiting.
  std::deque<Standing*> waiting;

  size_t running() const { return searches_.size(); }

  /// Calls visit(standing) for those that wait and those that run.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const Standing* standing : waiting) visit(*standing);
    for (const Search& search : searches_) visit(search.result.standing);
  }

  /// Nothing but the doubts and the indexes of `standing` may change until the search is over.
  void start(Standing& standing, const Database& snapshot, Allowance allowance,
             const Doorbell& bell) {
    Search& search = searches_.emplace_back(Result{standing, snapshot.sequence()});
    const auto work = [=, &search, &standing, &bell](const std::stop_token& stop) mutable {
      allowance.stop = stop;
      search.result.examination =
          examine(snapshot, standing, standing.told, Doubts::all(), allowance);
      search.is_done = true;
      bell.ring();
    };
    try {
      search.thread = std::jthread(work);
    } catch (const std::system_error&) {
      auto here = work;  // The system has no thread to spare.
      here({});
    }
  }

  std::optional<Result> take_result() {
    const auto done =
        std::ranges::find_if(searches_, [](const Search& one) { return one.is_done.load(); });
    if (done == searches_.end()) return std::nullopt;
    Result result = std::move(done->result);
    searches_.erase(done);
    return result;
  }

  void remove(const Standing& standing) {
    std::erase(waiting, &standing);
    searches_.remove_if([&](const Search& one) { return &one.result.standing == &standing; });
  }

  void stop_searches() { searches_.clear(); }

 private:
  struct Search {
    explicit Search(Result empty) : result(std::move(empty)) {}

    Result result;
    std::atomic<bool> is_done = false;
    /// It comes last, so that it ends before the rest goes.
    std::jthread thread;
  };

  std::list<Search> searches_;
};

}  // namespace kith::watch
