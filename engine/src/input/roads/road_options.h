// The settings of Inputs that concern roads.
#pragma once

#include <string_view>

#include "kith/inputs.h"

namespace kith::input {

// Each returns false for a value that it cannot take.
bool set_length_unit(Inputs& inputs, std::string_view value);
bool set_time_unit(Inputs& inputs, std::string_view value);
bool set_osm_profile(Inputs& inputs, std::string_view value);
bool set_plane_unit(Inputs& inputs, std::string_view value);
bool set_cost(Inputs& inputs, std::string_view value);
bool set_speed(Inputs& inputs, std::string_view value);

/// Throws InvalidArgument for a setting out of range, or one that would have no effect.
void check_road_options(const Inputs& inputs);

}  // namespace kith::input
