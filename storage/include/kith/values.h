// The points, times and measures that both a database and a query hold.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace kith {

/// On the globe, x is the longitude and y the latitude, in degrees.
struct Point {
  double x = 0;
  double y = 0;
  bool operator==(const Point&) const = default;
};

enum class Day { Monday, Tuesday, Wednesday, Thursday, Friday, Saturday, Sunday };

/// A time as it is written. With an offset it is an instant, and without one a clock's reading.
struct Timestamp {
  // NOLINTNEXTLINE(google-explicit-constructor): plain seconds may stand for a time.
  Timestamp(int64_t clock_seconds, std::optional<int32_t> utc_offset = {})
      : clock(clock_seconds), offset(utc_offset) {}

  /// Seconds since 1970 on the clock that is written.
  int64_t clock;
  /// The seconds by which that clock is ahead of UTC.
  std::optional<int32_t> offset;

  /// The instant if there is an offset, and otherwise the clock.
  int64_t seconds() const { return clock - offset.value_or(0); }
  bool operator==(const Timestamp&) const = default;
};

/// What a time that is written without an offset shows.
enum class Clock { Local, Utc };

/// Selects check-ins by their times. With nothing set it holds all of them, and otherwise none that
/// lacks a time. Days and hours go by the clock where a check-in was made.
struct Window {
  /// From the start of hour `first` to the start of hour `last`, which may be on the next day.
  struct Hours {
    int first = 0;
    int last = 24;
    bool operator==(const Hours&) const = default;
  };
  /// `from` is inclusive, and `until` is not. A bound with an offset is compared with the
  /// check-ins' instants, and one without with their clocks.
  std::optional<Timestamp> from;
  std::optional<Timestamp> until;
  /// With none, every day. Hours past midnight belong to the day before.
  std::vector<Day> days;
  std::optional<Hours> hours;

  bool is_set() const { return from || until || !days.empty() || hours; }
  bool operator==(const Window&) const = default;
};

/// What a road costs, and so what every distance of a database measures.
enum class RoadCost { Length, Time };

}  // namespace kith
