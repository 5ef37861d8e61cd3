#pragma once

#include <string_view>
#include <vector>

#include "kith/query.h"

namespace kith::input {

/// Replaces `points` by those of a POINT, LINESTRING or MULTILINESTRING in well-known text, without
/// heights and measures. Returns false for anything else.
bool parse_wkt(std::string_view text, std::vector<Point>& points);

}  // namespace kith::input
