#pragma once

#include <atomic>
#include <exception>
#include <optional>
#include <thread>

#include "engine/src/load/hierarchy/contraction.h"
#include "engine/src/load/resources/stage_clock.h"
#include "storage/src/base/workers.h"

namespace kith {

/// Builds the road hierarchy beside the other stages if it is started, or else when it is wanted.
class HierarchyJob {
 public:
  /// The roads must not change from start() or wait() on.
  HierarchyJob(const RoadNetwork& roads, unsigned threads, std::stop_token stop, StageClock& clock)
      : roads_(roads), threads_(threads), stop_(std::move(stop)), clock_(clock) {}

  /// Takes the hierarchy that these very roads had before, so that nothing is left to build.
  void keep(RoadHierarchy hierarchy) { hierarchy_ = std::move(hierarchy); }
  void start();
  /// Waits for a job that was started, so that the memory it works in is free again.
  void wait();
  RoadHierarchy take();

 private:
  void build(const std::stop_token& stop);

  const RoadNetwork& roads_;
  unsigned threads_;
  std::stop_token stop_;
  StageClock& clock_;
  /// Progress shows only once the load has nothing else to do.
  std::atomic<bool> awaited_ = false;
  std::optional<RoadHierarchy> hierarchy_;
  std::exception_ptr failure_;
  double seconds_ = 0;
  std::jthread thread_;  // last, so that it is stopped and joined before the rest goes
};

}  // namespace kith
