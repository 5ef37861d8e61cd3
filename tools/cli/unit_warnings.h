// Distances whose unit is probably not the one that was meant.
#pragma once

#include <string_view>

#include "tools/service/options.h"

namespace kith::cli {

/// Warns of a bare number that is too small for metres or seconds, once for each option.
void warn_of_unit(std::string_view id, const Limit& limit, bool on_globe, RoadCost cost);
/// The same for every distance on the command line.
void warn_of_units(const service::Options& options, bool on_globe, RoadCost cost);

}  // namespace kith::cli
