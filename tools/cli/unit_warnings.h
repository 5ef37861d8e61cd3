// Distances whose unit is probably not the one that was meant.
#pragma once

#include <string_view>

#include "kith/query.h"
#include "tools/options/arguments.h"

namespace kith::cli {

/// Warns of a bare number that is too small for metres or seconds.
/// `written` is the distance as it was given for the flag or field `name`. Returns whether it did.
bool warn_of_unit(std::string_view name, std::string_view written, bool on_globe, RoadCost cost);
/// The same for every distance on the command line.
void warn_of_units(const Arguments& arguments, bool on_globe, RoadCost cost);

}  // namespace kith::cli
