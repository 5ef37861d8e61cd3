#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include "kith/answer.h"
#include "query/src/context/budget.h"
#include "storage/src/layout/reader.h"

namespace kith {

enum class Phase : uint8_t { Lookup, Filter, Distances, Search, Details };

/// Measures the time and the reads of a new Reader, in all and, if `by_phase`, for each phase.
class Meter {
 public:
  Meter(const Reader& reader, bool by_phase);
  /// Also tells QueryOptions::on_phase of each phase from `first` on.
  Meter(const Reader& reader, const QueryOptions& options, const Query* query, Phase first);

  /// What follows counts towards `phase`.
  void enter(Phase phase) {
    if (!phases_.empty()) close_phase();
    phase_ = phase;
    if (listener_ != nullptr) announce();
  }

  /// Runs `work` as part of `phase`, and then goes back to the present one.
  template <class Work>
  void during(Phase phase, Work work) {
    const Phase outer = phase_;
    enter(phase);
    try {
      work();
    } catch (const Stopped&) {
      enter(outer);
      throw;
    }
    enter(outer);
  }

  /// Tells QueryOptions::on_phase that the last phase has ended.
  void finish() const;

  Cost total() const;
  std::vector<Explanation::Phase> phases();

 private:
  struct Reading {
    std::chrono::nanoseconds time{};
    storage::PageCounts pages{};
    storage::CatalogCounts catalog;
    std::chrono::nanoseconds read_time{};
    uint64_t unused_reads = 0;
  };

  Reading now() const;
  void close_phase();
  void announce() const;
  static Cost cost_of(const Reading& reading);

  const Reader& reader_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::nanoseconds earlier_read_time_;
  const QueryOptions* listener_ = nullptr;
  const Query* query_ = nullptr;
  Phase phase_ = Phase::Lookup;
  Reading at_phase_start_;
  std::vector<Reading> phases_;
};

/// Adds `part` to `whole`, kind by kind.
void add_cost(Cost& whole, const Cost& part);

}  // namespace kith
