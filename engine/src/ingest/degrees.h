// What latitudes and longitudes can be.
#pragma once

#include <cmath>
#include <cstdint>
#include <string_view>

#include "kith/load.h"

namespace kith {

inline bool is_on_globe(Point point) { return std::abs(point.x) <= 180 && std::abs(point.y) <= 90; }

/// Tells whether points that are only called x and y could be degrees.
class DegreesTally {
 public:
  void add(Point point) {
    ++points_;
    if (is_on_globe(point) || is_on_globe({point.y, point.x})) ++fitting_;
  }
  bool has_any() const { return points_ > 0; }
  /// They may be in either order, and one in ten may be a bad row.
  bool could_be_degrees() const { return points_ > 0 && 10 * fitting_ >= 9 * points_; }

 private:
  uint64_t points_ = 0;
  uint64_t fitting_ = 0;
};

/// Latitude and longitude 0, 0 is what programs write for "unknown", so it is no place.
inline bool is_nowhere(bool on_globe, Point point) { return on_globe && point == Point{}; }

/// No influence is learnt from a check-in whose point is unknown and whose venue is missing or all
/// zeros, since two such check-ins are not at one place.
inline bool is_shared_by_nobody(bool on_globe, const CheckinInput& checkin) {
  return is_nowhere(on_globe, checkin.point) &&
         checkin.venue.find_first_not_of('0') == std::string_view::npos;
}

}  // namespace kith
