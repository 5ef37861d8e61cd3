#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>

#include "storage/src/layout/visits/timed_visit.h"
#include "storage/src/tables/record_table.h"

namespace kith {

/// The manifest's section on the times and venues of check-ins.
struct HistoryLayout {
  static constexpr uint32_t kTag = 10;

  /// It has no records if no check-in has a time or a venue.
  storage::RecordTable table;
  uint32_t venues = 0;
  TimeTally times;
  /// The zone and the clock are as given to the load, for the check-ins that come later.
  std::string time_zone;
  bool has_clock = false;
  Clock clock = Clock::Local;
  /// Whether the catalog lists the venues' visitors, as it does from format 3 on.
  bool lists_visitors = false;

  std::optional<Clock> given_clock() const {
    return has_clock ? std::optional(clock) : std::nullopt;
  }

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.table, self.venues, self.times.checkins, self.times.first, self.times.last,
                    self.time_zone, self.times.only_clock, self.times.only_instant,
                    self.times.has_offsets, self.has_clock, self.clock, self.lists_visitors);
  }
};

}  // namespace kith
