#include "engine/src/input/roads/road_options.h"

#include <fmt/format.h>

#include <utility>

#include "engine/src/input/bytes/input_limits.h"
#include "engine/src/input/cells/numbers.h"
#include "engine/src/input/roads/units.h"

namespace kith::input {

bool set_length_unit(Inputs& inputs, std::string_view value) {
  const double unit = metres_in_written(value).value_or(plain_number(value).value_or(0));
  if (unit <= 0 && value != "measure") return false;
  inputs.length_unit = unit;
  inputs.length_unit_in_metres = metres_in_written(value).has_value();
  return true;
}

bool set_time_unit(Inputs& inputs, std::string_view value) {
  const double unit = seconds_in_written(value).value_or(plain_number(value).value_or(0));
  if (unit > 0) inputs.time_unit = unit;
  return unit > 0;
}

bool set_osm_profile(Inputs& inputs, std::string_view value) {
  if (value != "car" && value != "foot" && value != "bicycle") return false;
  inputs.osm_profile = value == "car"    ? OsmProfile::Car
                       : value == "foot" ? OsmProfile::Foot
                                         : OsmProfile::Bicycle;
  return true;
}

bool set_plane_unit(Inputs& inputs, std::string_view value) {
  const double unit = metres_in_written(value).value_or(plain_number(value).value_or(0));
  if (unit > 0) inputs.plane_unit = unit;
  return unit > 0;
}

bool set_cost(Inputs& inputs, std::string_view value) {
  if (value != "length" && value != "time") return false;
  inputs.cost = value == "time" ? RoadCost::Time : RoadCost::Length;
  return true;
}

bool set_speed(Inputs& inputs, std::string_view value) {
  const auto speed = parse_speed(value, 1);
  if (!speed) return false;
  inputs.speed = speed;
  inputs.speed_in_metres = !plain_number(value);
  return true;
}

void check_road_options(const Inputs& inputs) {
  if (inputs.one_way && inputs.two_way) {
    throw Error(ErrorKind::InvalidArgument, "give `one_way` or `two_way`, not both");
  }
  if (const double unit = inputs.plane_unit.value_or(1); !(unit >= 1e-9 && unit <= 1e9)) {
    throw Error(ErrorKind::InvalidArgument, "`plane_unit` must lie between 1e-9 and 1e9 metres");
  }
  if (const double unit = inputs.length_unit.value_or(1); !(unit >= 0 && unit <= kMaxMagnitude)) {
    throw Error(ErrorKind::InvalidArgument, "`length_unit` must lie between 0 and 1e15");
  }
  for (const auto& [name, value] :
       {std::pair("`speed`", inputs.speed), std::pair("`time_unit`", inputs.time_unit)}) {
    if (!value) continue;
    if (!(*value >= 1e-9 && *value <= 1e9))
      throw Error(ErrorKind::InvalidArgument,
                  fmt::format("{} must lie between 1e-9 and 1e9", name));
    if (inputs.cost != RoadCost::Time) {
      throw Error(ErrorKind::InvalidArgument,
                  fmt::format("{} counts only where the cost is time: add `cost=time`", name));
    }
  }
}

}  // namespace kith::input
