#pragma once

#include <string_view>

#include "kith/query.h"

namespace kith {

/// Latitude and longitude 0, 0 stands for "unknown" where the venue is missing or all zeros. Such a
/// check-in is shared by no one, so no influence is learnt from it.
inline bool is_nowhere(bool on_globe, Point point, std::string_view venue) {
  return on_globe && point == Point{} && venue.find_first_not_of('0') == std::string_view::npos;
}

}  // namespace kith
