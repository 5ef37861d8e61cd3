#pragma once

#include <cstdint>
#include <string>
#include <tuple>

#include "storage/src/tables/record_table.h"

namespace kith {

/// The manifest's section on the times and venues of check-ins.
struct HistoryLayout {
  static constexpr uint32_t kTag = 10;

  /// It has no records if no check-in has a time or a venue.
  storage::RecordTable table;
  uint32_t venues = 0;
  /// The sum of the counts of the check-ins that have a time.
  uint64_t timed_checkins = 0;
  /// The first and last of their local times.
  int64_t first_time = 0;
  int64_t last_time = 0;
  /// As given to the load, or empty.
  std::string time_zone;

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.table, self.venues, self.timed_checkins, self.first_time, self.last_time,
                    self.time_zone);
  }
};

}  // namespace kith
