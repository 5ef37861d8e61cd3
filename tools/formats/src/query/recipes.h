#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kith/database.h"
#include "tools/formats/src/text/json_reader.h"

namespace kith::formats {

/// Each can be pasted as it is. The last takes its token from the variable KITH_TOKEN.
struct Recipes {
  std::string command;
  std::string python;
  std::string curl;
};

/// For a query, or with no user for groups. `server` is such as "http://localhost:7410/", and each
/// of `options` is a switch, a number, a word or a list of words, under its id.
Recipes recipes_for(const Database& database, std::string_view directory, std::string_view server,
                    const Query& asked, const std::vector<JsonValue>& options);

}  // namespace kith::formats
