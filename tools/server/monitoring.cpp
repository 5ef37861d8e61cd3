#include "tools/server/monitoring.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

namespace kith::server {
namespace {

std::string metric_head(std::string_view name, std::string_view type, std::string_view help) {
  return fmt::format("# HELP {0} {1}.\n# TYPE {0} {2}\n", name, help, type);
}

/// Its name tells whether it is a counter.
std::string metric(std::string_view name, std::string_view help, uint64_t value) {
  return metric_head(name, name.ends_with("_total") ? "counter" : "gauge", help) +
         fmt::format("{} {}\n", name, value);
}

std::string lane_metrics(const Scheduler& scheduler) {
  std::string running = metric_head("kith_requests_running", "gauge", "Requests at work");
  std::string waiting = metric_head("kith_requests_waiting", "gauge", "Requests that wait to work");
  for (const Scheduler::Load& load : scheduler.loads()) {
    running += fmt::format("kith_requests_running{{lane=\"{}\"}} {}\n", load.lane, load.running);
    waiting += fmt::format("kith_requests_waiting{{lane=\"{}\"}} {}\n", load.lane, load.waiting);
  }
  return running + waiting;
}

std::string database_metrics(Resources& resources) {
  std::optional<Counters> counters;
  std::string text;
  try {
    counters = resources.snapshot_in_turn().counters();
    text = metric("kith_pool_hits_total", "Pages that were in the pool", counters->pool_hits) +
           metric("kith_page_reads_total", "Pages read from a file", counters->page_reads) +
           metric("kith_pool_evictions_total", "Pages that the pool let go", counters->evictions) +
           metric("kith_commits_total", "Transactions since the load", counters->commits) +
           metric("kith_compactions_total", "Compactions since the load", counters->compactions) +
           metric("kith_log_bytes", "The size of the log", counters->log_bytes) +
           metric("kith_layers", "Layers of changes that wait for a compaction", counters->layers);
  } catch (const Error&) {
    counters.reset();
  }
  return text + metric("kith_database_readable", "0 while it cannot be opened", counters ? 1 : 0);
}

}  // namespace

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

Reply health(Resources& resources, bool tells_why) {
  std::optional<Error> failure;
  try {
    resources.snapshot_in_turn();
  } catch (const Error& error) {
    failure = error;
  }
  std::optional<WriterStatus> writer;
  if (resources.committer) writer = resources.committer->writer.status();
  const bool has_stopped = writer && writer->stopped;
  formats::JsonWriter json;
  json.object([&] {
    json.field("status", has_stopped ? "writer_stopped" : failure ? "unreadable" : "ok");
    if (tells_why && failure) json.field("error", failure->what());
    if (!tells_why || !writer) return;
    const std::string line = format_status(*writer);
    json.key("writer").raw(line.substr(0, line.find('\n')));
  });
  return {.body = json.take_line(), .status = has_stopped || failure ? 503U : 200U};
}

Reply metrics(Resources& resources, const RequestMetrics& requests) {
  std::string text =
      requests.text() + lane_metrics(resources.scheduler.value()) + database_metrics(resources) +
      metric("kith_connections", "Open connections", resources.listener->connections()) +
      metric("kith_commits_waiting", "Commits that are not durable yet",
             resources.commits.taken()) +
      metric("kith_streams", "Open streams of standing queries", resources.streams.taken()) +
      metric("kith_standing_queries", "Those of all streams", resources.standing.taken()) +
      metric("kith_live_pages", "Pages that follow commits", resources.pages.taken());
  if (resources.committer) {
    const WriterStatus writer = resources.committer->writer.status();
    text += metric("kith_writer_running", "0 once the writer has stopped", writer.stopped ? 0 : 1) +
            metric("kith_compacting", "1 during a compaction", writer.is_compacting ? 1 : 0);
  }
  return {std::move(text), "text/plain; version=0.0.4; charset=utf-8"};
}

}  // namespace kith::server
