#pragma once

#include <charconv>
#include <memory>
#include <optional>
#include <string_view>

namespace kith {

/// The whole of `text` as a number of this type, as C writes it. An integer may have a `base`.
template <class Number, class... Base>
std::optional<Number> parse_number(std::string_view text, Base... base) {
  Number number{};
  const char* const end = std::to_address(text.end());
  if (std::from_chars(std::to_address(text.begin()), end, number, base...) !=
      std::from_chars_result{end, {}}) {
    return std::nullopt;
  }
  return number;
}

}  // namespace kith
