#pragma once

#include <string_view>
#include <vector>

#include "kith/query.h"

namespace kith::input {

/// Replaces `points` by those of a POINT, LINESTRING or MULTILINESTRING, without heights and
/// measures. It takes well-known text, or the hexadecimal that PostGIS writes in its place. A
/// line's parts are joined end to end, however they are ordered and drawn. Returns false for
/// anything else.
bool parse_wkt(std::string_view text, std::vector<Point>& points);

}  // namespace kith::input
