// Parts for messages and files that hold what a user wrote.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "kith/error.h"

namespace kith {

/// A user's text for a message: in quotes, cut if long, and with control characters escaped.
KITH_API std::string quote(std::string_view text);

/// The one of `known` that is the fewest edits from `text`, or "" if there are none.
KITH_API std::string nearest_spelling(std::string_view text, std::span<const std::string> known);

/// Whether a spreadsheet might run a cell that holds `text`. A negative number is no formula.
KITH_API bool looks_like_formula(std::string_view text);

}  // namespace kith
