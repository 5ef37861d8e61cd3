#pragma once

#include <chrono>

namespace kith::storage {

/// Adds its own lifetime to its thread's total of time spent in reads.
class ReadTimer {
 public:
  ReadTimer() = default;
  ~ReadTimer() { total += std::chrono::steady_clock::now() - start_; }
  ReadTimer(const ReadTimer&) = delete;
  ReadTimer& operator=(const ReadTimer&) = delete;

  static std::chrono::nanoseconds total_of_this_thread() { return total; }

 private:
  static inline thread_local std::chrono::nanoseconds total{};

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace kith::storage
