// Where members are, for the formats that put them on a map.
#pragma once

#include <optional>
#include <span>

#include "kith/database.h"

namespace kith::formats {

/// `point`, with a longitude that may pass 180 or -180 so as to be near that of `reference`.
Point beside(Point reference, Point point, bool on_globe);

/// The x and the y below which `share` of the visits lie. There must be a check-in.
Point quantile_point(std::span<const Checkin> checkins, double share);

/// The check-in nearest to the median of a user's visits: one point to stand for the user.
std::optional<Point> usual_place(std::span<const VenueVisit> checkins, bool on_globe);

/// The length of one unit of x, and of y, around `point`.
Point unit_lengths(Point point, bool on_globe);

}  // namespace kith::formats
