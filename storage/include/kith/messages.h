// Parts for messages and files that hold what a user wrote.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "kith/error.h"

namespace kith {

/// A user's text for a message: in quotes, cut if long, and with control characters escaped. So
/// are backticks, which in a message mark an option.
KITH_API std::string quote(std::string_view text);

/// An option as a message names it. The views lie in the message.
struct OptionMention {
  /// With its backticks. Empty if the message names no option.
  std::string_view text;
  std::string_view id;
  std::string_view value;
};
KITH_API OptionMention find_option(std::string_view message) noexcept;

/// The one of `known` that is the fewest edits from `text`, or "" if there are none.
KITH_API std::string nearest_spelling(std::string_view text, std::span<const std::string> known);

/// Whether a spreadsheet might run a cell that holds `text`. A negative number is no formula.
KITH_API bool looks_like_formula(std::string_view text);

}  // namespace kith
