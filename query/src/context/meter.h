#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include "kith/answer.h"
#include "layout/src/reader.h"

namespace kith {

enum class Phase : uint8_t { Lookup, Filter, Distances, Search, Details };

/// Measures the time that passes and what a new Reader reads, on request for each phase.
class Meter {
 public:
  Meter(const Reader& reader, bool by_phase);

  /// What follows counts towards `phase`.
  void enter(Phase phase) {
    if (!phases_.empty()) close_phase();
    phase_ = phase;
  }

  /// Runs `work` as part of `phase`, and then goes back to the present one.
  template <class Work>
  void during(Phase phase, Work work) {
    const Phase outer = phase_;
    enter(phase);
    work();
    enter(outer);
  }

  Cost total() const;
  std::vector<Explanation::Phase> phases();

 private:
  struct Reading {
    std::chrono::nanoseconds time{};
    storage::PageCounts pages{};
    storage::CatalogCounts catalog;
  };

  Reading now() const;
  void close_phase();
  static Cost cost_of(const Reading& reading);

  const Reader& reader_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Phase phase_ = Phase::Lookup;
  Reading at_phase_start_;
  std::vector<Reading> phases_;
};

/// Adds `part` to `whole`, kind by kind.
void add_cost(Cost& whole, const Cost& part);

}  // namespace kith
