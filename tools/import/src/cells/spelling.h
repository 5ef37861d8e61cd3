// Texts that look the same and differ in their bytes.
#pragma once

#include <string>
#include <string_view>

namespace kith::input {

bool is_ascii(std::string_view text);
/// Unicode's NFC, in which a letter and its accent are one. It may lie in `storage`.
std::string_view composed(std::string_view text, std::string& storage);
/// The same, with plain spaces for no-break ones: for keywords, venues and categories.
std::string_view plain_label(std::string_view text, std::string& storage);

}  // namespace kith::input
