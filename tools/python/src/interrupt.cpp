#include "tools/python/src/interrupt.h"

#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <mutex>
#include <thread>

namespace kith::python {
namespace {

/// A signal handler may not request a stop, so it wakes this thread to do so.
class InterruptRelay {
 public:
  InterruptRelay() {
    sem_init(&wake_, 0, 0);
    std::thread([this] { run(); }).detach();
  }

  /// False in the child of a fork, which has no such thread.
  bool is_running() const { return process_ == getpid(); }

  void aim_at(std::stop_source stop) {
    const std::scoped_lock lock(mutex_);
    stop_ = std::move(stop);
    interrupted_ = false;
  }

  /// Safe in a signal handler.
  void interrupt() {
    interrupted_ = true;
    sem_post(&wake_);
  }

 private:
  [[noreturn]] void run() {
    for (;;) {
      sem_wait(&wake_);
      const std::scoped_lock lock(mutex_);
      if (interrupted_) stop_.request_stop();
    }
  }

  const pid_t process_ = getpid();
  sem_t wake_{};
  std::mutex mutex_;
  std::stop_source stop_{std::nostopstate};
  /// Keeps a late wake-up from stopping the next call.
  std::atomic<bool> interrupted_ = false;
};

InterruptRelay* relay = nullptr;  // Its thread never ends, so it is never freed.
struct sigaction earlier_action;

void on_interrupt(int number) {
  earlier_action.sa_handler(number);
  relay->interrupt();
}

bool is_plain_handler(const struct sigaction& action) {
  return (action.sa_flags & SA_SIGINFO) == 0 && action.sa_handler != SIG_DFL &&
         action.sa_handler != SIG_IGN && action.sa_handler != on_interrupt;
}

}  // namespace

StopOnInterrupt::StopOnInterrupt(const std::stop_source& stop) {
  struct sigaction action{};
  sigaction(SIGINT, nullptr, &action);
  if (!is_plain_handler(action)) return;
  if (relay == nullptr || !relay->is_running()) relay = new InterruptRelay;
  relay->aim_at(stop);
  earlier_action = action;
  action.sa_handler = on_interrupt;
  installed_ = sigaction(SIGINT, &action, nullptr) == 0;
}

StopOnInterrupt::~StopOnInterrupt() {
  if (installed_) sigaction(SIGINT, &earlier_action, nullptr);
}

}  // namespace kith::python
