#include "engine/src/input/roads/road_options.h"

#include "engine/src/input/bytes/input_limits.h"
#include "engine/src/input/cells/numbers.h"
#include "engine/src/input/roads/units.h"

namespace kith::input {

bool set_length_unit(Inputs& inputs, std::string_view value) {
  const double unit = metres_in(value).value_or(plain_number(value).value_or(0));
  if (unit <= 0 && value != "measure") return false;
  inputs.length_unit = unit;
  return true;
}

bool set_osm_profile(Inputs& inputs, std::string_view value) {
  if (value != "car" && value != "foot" && value != "bicycle") return false;
  inputs.osm_profile = value == "car"    ? OsmProfile::Car
                       : value == "foot" ? OsmProfile::Foot
                                         : OsmProfile::Bicycle;
  return true;
}

bool set_one_way(Inputs& inputs, std::string_view value) {
  if (!value.empty() && value != "yes" && value != "no") return false;
  inputs.one_way = value != "no";
  return true;
}

bool set_cost(Inputs& inputs, std::string_view value) {
  if (value != "length" && value != "time") return false;
  inputs.cost = value == "time" ? RoadCost::Time : RoadCost::Length;
  return true;
}

bool set_speed(Inputs& inputs, std::string_view value) {
  const auto speed = parse_speed(value, 1);
  if (speed) inputs.speed = speed;
  return speed.has_value();
}

void check_road_options(const Inputs& inputs) {
  if (const double unit = inputs.length_unit.value_or(1); !(unit >= 0 && unit <= kMaxMagnitude)) {
    throw Error(ErrorKind::InvalidArgument, "--length-unit must lie between 0 and 1e15");
  }
  if (!inputs.speed) return;
  if (!(*inputs.speed >= 1e-9 && *inputs.speed <= 1e9)) {
    throw Error(ErrorKind::InvalidArgument,
                "speed must lie between 1e-9 and 1e9 metres or planar units a second");
  }
  if (inputs.cost != RoadCost::Time) {
    throw Error(ErrorKind::InvalidArgument,
                "speed counts only where cost is time: add --cost time, or leave out --speed");
  }
}

}  // namespace kith::input
