// Counts of requests, in Prometheus's text form.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

namespace kith::server {

/// The lines of one metric that has a single value. Its name tells whether it is a counter.
std::string metric(std::string_view name, std::string_view help, uint64_t value);

class RequestMetrics {
 public:
  /// `route` must outlive this, and be one of few.
  void count(std::string_view route, unsigned status, double seconds);
  std::string text() const;

 private:
  static constexpr std::array kBucketSeconds{0.0001, 0.001, 0.01, 0.1, 1.0, 10.0};

  struct Tally {
    std::map<unsigned, uint64_t> by_status;
    /// The last is for those that took longer than every bucket.
    std::array<uint64_t, kBucketSeconds.size() + 1> by_bucket{};
    double seconds = 0;
  };

  mutable std::mutex mutex_;
  std::map<std::string_view, Tally> by_route_;
};

}  // namespace kith::server
