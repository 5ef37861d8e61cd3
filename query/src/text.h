#pragma once

#include <span>
#include <string>
#include <string_view>

namespace kith {

/// Unicode case folding, then NFC: the form in which keywords and topic names are compared.
std::string fold(std::string_view text);

/// `text` without the spaces and tabs around it.
std::string_view trim(std::string_view text);

/// A user's text for a message: in quotes, cut if long, and with control characters escaped.
std::string quote(std::string_view text);

/// The one of `known` that is the fewest edits from `text`, or "" if there are none.
std::string nearest_spelling(std::string_view text, std::span<const std::string> known);

}  // namespace kith
