// The page's files. They need no token, since they hold nothing of any database.
#pragma once

#include <optional>
#include <string_view>

#include "tools/server/http/exchange.h"

namespace kith::server {

/// The page, its style or its script.
std::optional<Reply> page_file(std::string_view path);

}  // namespace kith::server
