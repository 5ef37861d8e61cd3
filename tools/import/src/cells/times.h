#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "kith/inputs.h"

namespace kith::input {

inline constexpr int kSecondsPerDay = 86'400;

/// A time as a cell has it.
struct Moment {
  enum class Kind {
    Time,
    Day,    ///< A date alone.
    Order,  ///< A number on no known calendar, which only tells earlier from later.
  };

  /// Seconds since 1970 on the clock that is written.
  int64_t clock = 0;
  /// That clock's seconds east of UTC, if the cell tells.
  std::optional<int> offset;
  Kind kind = Kind::Time;
  bool is_unix = false;
};

/// Whether `text` spells a date, in any order of day and month. A bare number does not.
bool is_date(std::string_view text);
/// From 18:30, 6:30 PM or a spreadsheet's fraction of a day. Its clock counts from midnight.
std::optional<Moment> time_of_day(std::string_view text);

/// Reads one column's times.
class TimeReader {
 public:
  enum class Result { Time, NotATime, Ambiguous };

  /// `sample` shows the unit of bare numbers, and perhaps the order of day and month.
  TimeReader(std::span<const std::string_view> sample, std::optional<DateOrder> order);

  Result read(std::string_view text, Moment& moment) const;

 private:
  /// What bare numbers count. It is one for the whole column, so that they keep their order.
  struct Scale {
    enum class Calendar { None, Unix, Spreadsheet, Digits };

    Calendar calendar = Calendar::None;
    double seconds_per_unit = 1;
  };

  static Scale scale_of(std::span<const std::string_view> sample);
  std::optional<Moment> from_number(std::string_view text, double number) const;

  Scale scale_;
  std::optional<DateOrder> order_;
};

}  // namespace kith::input
