// Inputs that are each well formed but do not fit together. What cannot be meant throws BadInput,
// and what is only doubtful adds a warning to the report.
#pragma once

#include <span>

#include "engine/src/load/rows/checkins.h"
#include "engine/src/load/rows/rows.h"
#include "kith/loader.h"

namespace kith {

/// The tables must name some users, and the same ones.
void judge_users(const Rows& rows, LoadReport& report);

/// The check-ins must lie among the roads. `sample` is of their points.
void judge_snapping(const SnappedCheckins& checkins, std::span<const Point> sample,
                    const RoadNetwork& roads, const Snapper& snapper, double snap_limit,
                    LoadReport& report);

/// Warns if users roam so far that the distance between two of them says little of where they live.
void judge_roaming(const LoadOptions& options, LoadReport& report);

/// Such as "500 m" or "12.3 km", or the bare number for planar data.
std::string format_length(double length, bool on_globe);

}  // namespace kith
