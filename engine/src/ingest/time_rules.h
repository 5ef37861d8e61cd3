// How the time that a row gives becomes an instant and a clock. Files, programs and commits all go
// through here, so that a time means the same by each.
#pragma once

#include <absl/time/time.h>

#include <optional>
#include <string_view>

#include <string>
#include "kith/load.h"
#include "storage/src/layout/manifest.h"

namespace kith {

/// Why a row's time cannot be taken.
enum class TimeDoubt {
  None,
  /// It has no offset, and stands beside a zone.
  UtcOrLocal,
  /// A Unix time tells no clock, so it cannot join times that do, nor they it.
  UnixAmongOffsets,
  OffsetAmongUnix,
};

/// What is wrong and what to do, to follow the time in a message.
std::string_view explain(TimeDoubt doubt);

struct TimeRules {
  using Zone = std::optional<absl::TimeZone>;

  /// The rules for check-ins that are added to a database.
  static TimeRules after(const HistoryLayout& stored);

  /// Sets the times of `checkin` from one that is written. `named` is what its column's name says,
  /// and `own` is the row's zone. Each comes before the load's.
  TimeDoubt read(const Timestamp& written, std::optional<Clock> named, const Zone& own,
                 CheckinInput& checkin);
  /// Adds the time that `checkin` lacks, if a zone tells it. A `time` alone is a Unix time.
  TimeDoubt complete(const Zone& own, CheckinInput& checkin);

  Zone zone;
  std::optional<Clock> clock;
  /// What the rows so far have had.
  bool has_offsets = false;
  bool has_unix_times = false;
};

/// Takes a name of the tz database, such as Europe/Zurich, or an offset from UTC.
TimeRules::Zone find_time_zone(std::string_view name);
/// The same, but gives none for "", and throws InvalidArgument for an unknown name.
TimeRules::Zone time_zone_called(std::string_view name);
/// Seconds since 1970, for a time in a format of strptime.
std::optional<int64_t> parse_as(const char* format, std::string_view text);
/// Seconds, from 5, 05, 530, 0530 or 05:30.
std::optional<int> hours_and_minutes(std::string digits);

}  // namespace kith
