#pragma once

#include <unistd.h>

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "tools/service/answers.h"

namespace kith::python {

/// Answers for every user on a thread of its own, a little ahead of the iterator that takes them.
class AnswerStream {
 public:
  AnswerStream(Database database, service::QueryRequest request, formats::Spelling spelling)
      : database_(std::move(database)),
        request_(std::move(request)),
        worker_([this, spelling](const std::stop_token& stop) { produce({spelling, stop}); }) {}

  /// False in the child of a fork, which has no such thread, and so may not use or destroy this.
  bool is_running() const { return process_ == getpid(); }

  /// Waits for the next answers. There are none at the end.
  std::vector<service::AnswerReply> take(const std::stop_token& stop) {
    if (!is_running()) formats::bad_usage("query_all began before a fork: call it again");
    std::unique_lock held(mutex_);
    changed_.wait(held, stop, [&] { return has_ended_ || !ready_.empty(); });
    if (stop.stop_requested()) throw Error(ErrorKind::Cancelled, "stopped before it was done");
    if (ready_.empty() && failure_) std::rethrow_exception(failure_);
    changed_.notify_all();
    return std::exchange(ready_, {});
  }

 private:
  static constexpr size_t kMostAhead = 512;

  void produce(const service::Call& call) {
    std::exception_ptr failure;
    try {
      answer_everyone(database_, request_, call, [&](service::AnswerReply reply) {
        std::unique_lock held(mutex_);
        changed_.wait(held, call.stop, [&] { return ready_.size() < kMostAhead; });
        ready_.push_back(std::move(reply));
        changed_.notify_all();
      });
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    const std::scoped_lock held(mutex_);
    failure_ = failure;
    has_ended_ = true;
    changed_.notify_all();
  }

  const pid_t process_ = getpid();
  const Database database_;
  const service::QueryRequest request_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::vector<service::AnswerReply> ready_;
  std::exception_ptr failure_;
  bool has_ended_ = false;
  /// Last, so that it is stopped and joined before the rest goes.
  std::jthread worker_;
};

}  // namespace kith::python
