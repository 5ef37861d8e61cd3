#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/import/src/bytes/unpack.h"

namespace kith::input {

inline constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

bool is_utf8(std::string_view text);
bool is_known_encoding(const std::string& name);

/// Converts the file's bytes to UTF-8, and returns the name of their encoding. That is the
/// one given, or the one that a byte order mark stands for, or else UTF-8. Nothing is guessed.
std::string decode(Unpacked& file, const std::optional<std::string>& encoding);

}  // namespace kith::input
