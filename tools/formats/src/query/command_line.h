// A query as flags that can be pasted into a shell.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kith/database.h"

namespace kith::formats {

/// "kith query DB --user ann -k 4 ...", or with no user "kith groups DB -k 4 ..."
std::string query_command_line(std::string_view directory, const Query& query, const Info& info);

/// For each parameter that differs, its flag in `after`, or "no --flag" where it has none.
std::vector<std::string> changed_flags(const Query& before, const Query& after, const Info& info);

}  // namespace kith::formats
