// A check-in's time. It has an instant, a clock (the local time where it was made), or both.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <optional>

#include "kith/values.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

/// One user's check-ins with the same place, venue and time. A history is sorted by operator<=>.
struct TimedVisit {
  /// No clock is this far from UTC.
  static constexpr int32_t kOffsetLimit = 86'400;
  /// These two replace an unknown offset. With kOnlyInstant, `local_time` holds the time in UTC.
  static constexpr int32_t kOnlyClock = 1'000'000;
  static constexpr int32_t kOnlyInstant = 1'000'001;

  PlaceId place{};
  VenueId venue{};
  /// Seconds since 1970 on the clock.
  std::optional<int64_t> local_time;
  /// The seconds by which that clock is ahead of UTC, and 0 with no time.
  int32_t offset = 0;
  uint32_t count = 0;

  void set_time(std::optional<int64_t> known_instant, std::optional<int64_t> known_clock) {
    local_time = known_clock ? known_clock : known_instant;
    if (!local_time) return;
    offset = !known_instant ? kOnlyClock
             : !known_clock ? kOnlyInstant
                            : static_cast<int32_t>(*known_clock - *known_instant);
  }
  bool knows_offset() const { return local_time && offset != kOnlyClock && offset != kOnlyInstant; }
  // These two give back what set_time() took.
  std::optional<int64_t> instant() const {
    if (!local_time || offset == kOnlyClock) return std::nullopt;
    return *local_time - (knows_offset() ? offset : 0);
  }
  std::optional<int64_t> own_clock() const {
    return offset == kOnlyInstant ? std::nullopt : local_time;
  }

  auto operator<=>(const TimedVisit&) const = default;
};

/// Whether it lies in the years 1 to 9999, with an offset that a clock can have.
inline bool is_in_calendar(const Timestamp& time) {
  constexpr int64_t kYear1 = -62'135'596'800;
  constexpr int64_t kYear10000 = 253'402'300'800;
  const int32_t offset = time.offset.value_or(0);
  return time.clock >= kYear1 && time.clock < kYear10000 && offset > -TimedVisit::kOffsetLimit &&
         offset < TimedVisit::kOffsetLimit;
}

/// The times from `from` on, and before `until`. Each bound is an instant or a clock's reading.
struct Period {
  int64_t from = INT64_MIN;
  int64_t until = INT64_MAX;
  bool from_is_instant = false;
  bool until_is_instant = false;

  static Period between(const std::optional<Timestamp>& from,
                        const std::optional<Timestamp>& until) {
    return {from ? from->seconds() : INT64_MIN, until ? until->seconds() : INT64_MAX,
            from && from->offset, until && until->offset};
  }

  /// A check-in that lacks the kind of time that a bound needs is in no period.
  bool holds(const TimedVisit& row) const {
    const std::optional<int64_t> for_from = from_is_instant ? row.instant() : row.local_time;
    const std::optional<int64_t> for_until = until_is_instant ? row.instant() : row.local_time;
    return for_from && for_until && *for_from >= from && *for_until < until;
  }
  /// Whether it holds all that `other` does, whatever the check-ins' offsets are.
  bool covers(const Period& other) const {
    return (from == INT64_MIN ||
            (from_is_instant == other.from_is_instant && from <= other.from)) &&
           (until == INT64_MAX ||
            (until_is_instant == other.until_is_instant && other.until <= until));
  }
};

/// A summary of all the times in a database. A row counts as often as its `count` says.
struct TimeTally {
  uint64_t checkins = 0;
  uint64_t only_clock = 0;
  uint64_t only_instant = 0;
  // A removal leaves the next four as they are, until a compaction.
  /// No check-in's clock lies outside these.
  int64_t first = 0;
  int64_t last = 0;
  /// Whether any clock is known to differ from UTC.
  bool has_offsets = false;
  /// Whether any instant was given as a Unix time. Unlike Z, that is no clock's reading, so it
  /// cannot stand beside offsets. The rows do not tell, so add() leaves this alone.
  bool has_unix_times = false;

  void add(const TimedVisit& row) {
    if (!row.local_time) return;
    if (checkins == 0) first = last = *row.local_time;
    first = std::min(first, *row.local_time);
    last = std::max(last, *row.local_time);
    has_offsets = has_offsets || (row.knows_offset() && row.offset != 0);
    checkins += row.count;
    if (row.offset == TimedVisit::kOnlyClock) only_clock += row.count;
    if (row.offset == TimedVisit::kOnlyInstant) only_instant += row.count;
  }
  void remove(const TimeTally& some) {
    checkins -= some.checkins;
    only_clock -= some.only_clock;
    only_instant -= some.only_instant;
  }
  bool has_counts_of(const TimeTally& other) const {
    return checkins == other.checkins && only_clock == other.only_clock &&
           only_instant == other.only_instant;
  }
};

}  // namespace kith
