#pragma once

#include <fmt/format.h>

#include <optional>
#include <string_view>

#include "kith/query.h"

namespace kith {

/// Refuses a length where the database measures time, and the reverse.
inline void require_measure(std::string_view field, std::optional<RoadCost> given, RoadCost own) {
  if (given.value_or(own) == own) return;
  const std::string_view rest =
      own == RoadCost::Time
          ? "a length, but this database measures travel time: give a time such as 15min"
          : "a time, but this database measures length: give a length such as 2km, or load the "
            "roads again with --cost time";
  throw Error(ErrorKind::InvalidArgument, fmt::format("{} is {}", field, rest));
}

}  // namespace kith
