#pragma once

#include <string>
#include <vector>

#include "kith/guide.h"
#include "tools/formats/src/text/json_reader.h"

namespace kith::formats {

/// As parse_earlier_groups(), for JSON that is parsed already. It takes their bare list too.
std::vector<EarlierGroup> read_earlier_groups(const JsonValue& root);
/// A list of ids, or the `members` of an object. Each is listed once.
std::vector<std::string> read_members(const JsonValue& value);

}  // namespace kith::formats
