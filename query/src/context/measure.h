#pragma once

#include <fmt/format.h>

#include <optional>
#include <string_view>

#include "kith/query.h"
#include "storage/src/layout/roads/road_layout.h"

namespace kith {

/// A limit in the unit of the database's distances. Refuses a length where the database measures
/// time, the reverse, and a length in metres on a plane whose unit is not known.
inline std::optional<double> in_own_unit(std::string_view field, std::optional<double> limit,
                                         std::optional<RoadCost> measure, const RoadLayout& roads) {
  if (!limit || !measure) return limit;
  const RoadCost own = roads.journeys.cost;
  if (measure == own) {
    if (own == RoadCost::Time || roads.on_globe) return limit;
    return in_plane_unit(field, *limit, roads.journeys.known_plane_unit());
  }
  const std::string_view rest =
      own == RoadCost::Time
          ? "a length, but this database measures travel time: give a time such as 15min"
          : "a time, but this database measures length: give a length such as 2km, or load the "
            "roads again with `cost=time`";
  throw Error(ErrorKind::InvalidArgument, fmt::format("{} is {}", field, rest));
}

}  // namespace kith
