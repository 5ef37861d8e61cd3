#include "tools/server/metrics.h"

#include <fmt/format.h>

#include <algorithm>

namespace kith::server {
namespace {

std::string metric_head(std::string_view name, std::string_view type, std::string_view help) {
  return fmt::format("# HELP {0} {1}.\n# TYPE {0} {2}\n", name, help, type);
}

}  // namespace

std::string metric(std::string_view name, std::string_view help, uint64_t value) {
  return metric_head(name, name.ends_with("_total") ? "counter" : "gauge", help) +
         fmt::format("{} {}\n", name, value);
}

void RequestMetrics::count(std::string_view route, unsigned status, double seconds) {
  const auto bucket = std::ranges::lower_bound(kBucketSeconds, seconds) - kBucketSeconds.begin();
  const std::scoped_lock held(mutex_);
  Tally& tally = by_route_[route];
  ++tally.by_status[status];
  ++tally.by_bucket[static_cast<size_t>(bucket)];
  tally.seconds += seconds;
}

std::string RequestMetrics::text() const {
  std::string counts = metric_head("kith_requests_total", "counter", "Requests that have ended");
  std::string times =
      metric_head("kith_request_seconds", "histogram", "From a request's head to its reply");
  const std::scoped_lock held(mutex_);
  for (const auto& [route, tally] : by_route_) {
    for (const auto& [status, count] : tally.by_status) {
      counts += fmt::format("kith_requests_total{{route=\"{}\",status=\"{}\"}} {}\n", route, status,
                            count);
    }
    uint64_t so_far = 0;
    for (size_t i = 0; i < tally.by_bucket.size(); ++i) {
      so_far += tally.by_bucket[i];
      times += fmt::format(
          "kith_request_seconds_bucket{{route=\"{}\",le=\"{}\"}} {}\n", route,
          i < kBucketSeconds.size() ? fmt::format("{}", kBucketSeconds[i]) : "+Inf", so_far);
    }
    times += fmt::format("kith_request_seconds_sum{{route=\"{}\"}} {}\n", route, tally.seconds);
    times += fmt::format("kith_request_seconds_count{{route=\"{}\"}} {}\n", route, so_far);
  }
  return counts + times;
}

}  // namespace kith::server
