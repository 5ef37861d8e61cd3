// /health, and /metrics in Prometheus's text form.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "tools/server/resources.h"

namespace kith::server {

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

/// A message may name the database's files, so it is given only if the reply `tells_why`.
Reply health(Resources& resources, bool tells_why);
Reply metrics(Resources& resources, const RequestMetrics& requests);

}  // namespace kith::server
