#include "engine/src/load/resources/stage_clock.h"

#include <algorithm>

#include "engine/src/load/resources/memory_plan.h"

namespace kith {

double& StageClock::seconds_of(std::string_view stage) {
  const auto known = std::ranges::find(stages_, stage, &CatalogNotes::Stage::name);
  if (known != stages_.end()) return known->seconds;
  stages_.push_back({std::string(stage), 0});
  return stages_.back().seconds;
}

void StageClock::enter(std::string_view stage) {
  if (stage == present_) return;
  release_freed_memory();
  if (!present_.empty()) seconds_of(present_) += in_present_.seconds();
  present_ = stage;
  in_present_ = {};
}

void StageClock::report(std::string_view stage, double done) {
  const std::scoped_lock lock(mutex_);
  enter(stage);
  if (progress_) progress_(stage, done);
}

void StageClock::set(std::string_view stage, double seconds) {
  const std::scoped_lock lock(mutex_);
  if (stage == present_) enter("");
  seconds_of(stage) = seconds;
}

void StageClock::pause() {
  const std::scoped_lock lock(mutex_);
  enter("");
}

std::vector<CatalogNotes::Stage> StageClock::stages() const {
  const std::scoped_lock lock(mutex_);
  return stages_;
}

}  // namespace kith
