#include "engine/src/load/hierarchy/hierarchy_job.h"

#include <system_error>
#include <utility>

namespace kith {
namespace {

constexpr std::string_view kHierarchyStage = "road hierarchy";

}  // namespace

void HierarchyJob::build(const std::stop_token& stop) {
  const Stopwatch stopwatch;
  const Workers workers(threads_, stop, [this](std::string_view, double done) {
    if (awaited_) clock_.report(kHierarchyStage, done);
  });
  hierarchy_ = contract_roads(roads_, workers);
  seconds_ = stopwatch.seconds();
}

void HierarchyJob::start() {
  if (hierarchy_) return;
  const auto job = [this](const std::stop_token& abandoned) {
    std::stop_source either;
    const auto end = [&] { either.request_stop(); };
    const std::stop_callback on_abandoning(abandoned, end);
    const std::stop_callback on_stop(stop_, end);
    try {
      build(either.get_token());
    } catch (...) {
      failure_ = std::current_exception();
    }
  };
  try {
    thread_ = std::jthread(job);
  } catch (const std::system_error&) {
    return;  // with no thread to spare, take() builds it
  }
}

void HierarchyJob::wait() {
  if (!thread_.joinable()) return;
  clock_.pause();
  awaited_ = true;
  thread_.join();
  if (failure_) std::rethrow_exception(failure_);
  clock_.pause();
}

RoadHierarchy HierarchyJob::take() {
  wait();
  awaited_ = true;
  clock_.report(kHierarchyStage, hierarchy_ ? 1 : 0);
  if (!hierarchy_) build(stop_);
  clock_.set(kHierarchyStage, seconds_);
  return std::move(hierarchy_).value_or(RoadHierarchy{});
}

}  // namespace kith
