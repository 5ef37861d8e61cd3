// Which user an id in a change means, under Rules::ids. A load's files are read in the same way.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// "1072" for 1072.0, 1,072 or 1.072e+03. None for an id that is no such spelling of a whole
/// number.
std::optional<std::string> as_whole_number(std::string_view id);

/// The id as the database spells it, if there is such a user. Unless ids are text, one whose
/// accents are composed and one whose accents are not are one user.
std::optional<std::pair<std::string, UserId>> find_spelling(Reader& reader, const std::string& id);

}  // namespace kith
