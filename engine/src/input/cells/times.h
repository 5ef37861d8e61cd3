#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "kith/inputs.h"

namespace kith::input {

/// Whether `text` spells a date, in any order of day and month. A bare number does not.
bool is_date(std::string_view text);

/// Reads one column's times as seconds since 1970. Times without a zone count as UTC.
class TimeReader {
 public:
  enum class Result { Time, NotATime, Ambiguous };

  /// `sample` shows the unit of bare numbers, and perhaps the order of day and month.
  TimeReader(std::span<const std::string_view> sample, std::optional<DateOrder> order);

  Result read(std::string_view text, int64_t& seconds) const;

 private:
  /// What bare numbers count. It is one for the whole column, so that they keep their order.
  struct Scale {
    double seconds_per_unit = 1;
    double zero = 0;
    /// As in 20240131 and 20240131235900.
    bool digits_of_a_date = false;
  };

  static Scale scale_of(std::span<const std::string_view> sample);

  Scale scale_;
  std::optional<DateOrder> order_;
};

}  // namespace kith::input
