#pragma once

#include <algorithm>
#include <chrono>
#include <optional>

namespace kith::guide {

/// One timeout, shared by many searches.
class Deadline {
 public:
  explicit Deadline(std::optional<double> seconds) : seconds_(seconds) {}

  /// The timeout for a search that starts now. It stays above 0, as a query's must.
  std::optional<double> remaining() const {
    if (!seconds_) return std::nullopt;
    const std::chrono::duration<double> passed = std::chrono::steady_clock::now() - start_;
    return std::max(*seconds_ - passed.count(), 1e-12);
  }

 private:
  std::optional<double> seconds_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace kith::guide
