#pragma once

#include <atomic>
#include <chrono>
#include <thread>

namespace kith::storage {

/// Waits for something that usually takes less time than going to sleep would.
class Backoff {
 public:
  void wait() {
    constexpr int kSpins = 200;
    constexpr int kYields = 50;
    if (rounds_ >= kSpins + kYields) {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    } else if (rounds_++ >= kSpins) {
      std::this_thread::yield();
    } else {
#if defined(__x86_64__)
      __builtin_ia32_pause();
#endif
    }
  }

 private:
  int rounds_ = 0;
};

class SpinLock {
 public:
  void lock() {
    for (Backoff backoff; held_.exchange(true, std::memory_order_acquire);) {
      while (held_.load(std::memory_order_relaxed)) backoff.wait();
    }
  }
  void unlock() { held_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> held_ = false;
};

}  // namespace kith::storage
