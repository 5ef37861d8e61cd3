#pragma once

#include <span>
#include <string>

#include "kith/database.h"
#include "tools/formats/src/text/json_writer.h"

namespace kith::formats {

/// The page's map of these users and the roads around them, or null if none has a check-in.
/// Positions are whole numbers of `step`, east and north of the middle of the first view.
void write_page_map(JsonWriter& json, const Database& database, std::span<const std::string> users);

}  // namespace kith::formats
