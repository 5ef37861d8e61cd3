// A query as flags that can be pasted into a shell.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kith/query.h"
#include "tools/formats/src/text/words.h"

namespace kith::formats {

/// "kith query DB --user ann -k 4 ..."
std::string query_command_line(std::string_view directory, const Query& query,
                               const DistanceUnit& unit);

/// For each parameter that differs, its flag in `after`, or "no --flag" where it has none.
std::vector<std::string> changed_flags(const Query& before, const Query& after,
                                       const DistanceUnit& unit);

}  // namespace kith::formats
