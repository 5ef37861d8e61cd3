#pragma once

#include <algorithm>
#include <string_view>

namespace kith {

/// Takes from `text` what stands before the first of `marks`, and that mark.
constexpr std::string_view take_word(std::string_view& text, std::string_view marks = " ") {
  // find_first_of() searches the marks once for each byte of the text, which is far slower.
  const std::string_view word =
      text.substr(0, marks.size() == 1 ? text.find(marks[0]) : text.find_first_of(marks));
  text.remove_prefix(std::min(word.size() + 1, text.size()));
  return word;
}

/// Words with a space between them, so that a table of rules reads as one.
struct WordList {
  std::string_view words;

  constexpr bool has(std::string_view word) const {
    for (std::string_view rest = word.empty() ? "" : words; !rest.empty();) {
      if (take_word(rest) == word) return true;
    }
    return false;
  }
};

}  // namespace kith
