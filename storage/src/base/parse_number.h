#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace kith {

/// The whole of `text` as a number of this type, as C writes it. An integer may have a `base`.
template <class Number, class... Base>
std::optional<Number> parse_number(std::string_view text, Base... base) {
  Number number{};
  const char* const end = text.data() + text.size();
  if (std::from_chars(text.data(), end, number, base...) != std::from_chars_result{end, {}}) {
    return std::nullopt;
  }
  return number;
}

}  // namespace kith
