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
    return std::max(*seconds_ - passed.count(), kNoTime);
  }
  bool has_passed() const { return remaining() == kNoTime; }
  /// A deadline after this share of the time that is left.
  Deadline part(double share) const {
    return Deadline(seconds_ ? std::optional(*remaining() * share) : std::nullopt);
  }

 private:
  static constexpr double kNoTime = 1e-12;

  std::optional<double> seconds_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace kith::guide
