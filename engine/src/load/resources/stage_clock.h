#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "storage/src/base/workers.h"
#include "storage/src/layout/catalog/catalog_entries.h"

namespace kith {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Times the stages by their reports of progress: a stage lasts until another reports. Thread-safe.
class StageClock {
 public:
  /// `progress` hears every report, one at a time.
  explicit StageClock(Workers::Progress progress) : progress_(std::move(progress)) {}

  void report(std::string_view stage, double done);
  /// Sets the time of a stage that timed itself.
  void set(std::string_view stage, double seconds);
  /// Ends the present stage, so that the time until the next report counts for none.
  void pause();
  /// The stages that have ended, in the order in which they began.
  std::vector<CatalogNotes::Stage> stages() const;

 private:
  double& seconds_of(std::string_view stage);
  void enter(std::string_view stage);

  mutable std::mutex mutex_;
  Workers::Progress progress_;
  std::vector<CatalogNotes::Stage> stages_;
  std::string present_;
  Stopwatch in_present_;
};

}  // namespace kith
