// Units of length, time and speed, as options, headers and tags spell them.
#pragma once

#include <optional>
#include <string_view>

#include "storage/src/layout/model/units.h"

namespace kith::input {

inline constexpr double kKilometrePerHour = 1000.0 / 3600;

// Each takes a unit's symbol or name in lower case, and gives nothing if it is unknown.
std::optional<double> metres_in_written(std::string_view unit);
std::optional<double> seconds_in_written(std::string_view unit);
std::optional<double> metres_per_second_in(std::string_view unit);

/// In metres a second, for a positive speed such as "30 mph". A bare number is in `bare_unit`.
std::optional<double> parse_speed(std::string_view text, double bare_unit);

}  // namespace kith::input
