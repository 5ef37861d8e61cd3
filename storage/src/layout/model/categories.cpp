#include "storage/src/layout/model/categories.h"

#include <algorithm>
#include <array>

#include "kith/error.h"
#include "storage/src/layout/model/text.h"

namespace kith {

namespace {

/// The pieces between these marks that are not blank.
std::vector<std::string_view> pieces_of(std::string_view text, std::string_view marks) {
  std::vector<std::string_view> pieces;
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find_first_of(marks, start), text.size());
    const std::string_view piece = trim(text.substr(start, end - start));
    if (!piece.empty()) pieces.push_back(piece);
    start = end + 1;
  }
  return pieces;
}

/// Whether `holds` is true of any piece of the text between these marks, put in the singular.
template <class Test>
bool any_piece(std::string_view text, std::string_view marks, const Test& holds) {
  return std::ranges::any_of(pieces_of(text, marks), [&](std::string_view piece) {
    if (piece.ends_with('s')) piece.remove_suffix(1);
    return holds(piece);
  });
}

}  // namespace

std::vector<std::string_view> levels_of(std::string_view category) {
  return pieces_of(category, ">;");
}

std::vector<std::string_view> first_levels_of(std::string_view category) {
  std::vector<std::string_view> heads;
  for (const std::string_view one : pieces_of(category, ";")) {
    const std::vector<std::string_view> levels = levels_of(one);
    if (!levels.empty()) heads.push_back(levels.front());
  }
  return heads;
}

bool names_a_home(std::string_view category) {
  static constexpr auto kWords = std::to_array<std::string_view>(
      {"residence", "residential", "apartment", "condo", "dorm", "condominium", "dormitory",
       "duplex", "housing", "townhouse"});
  // These count only as a whole name, since a home store or a coffee house is nobody's home.
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"home", "house", "flat", "private home", "private house", "my home", "nursing home",
       "assisted living", "trailer park"});
  const auto is_word = [](std::string_view word) { return std::ranges::count(kWords, word) > 0; };
  std::string folded = fold(category);
  std::ranges::replace(folded, '_', ' ');
  return any_piece(folded, ">/,;:|-()[]'\"", [&](std::string_view name) {
    return std::ranges::count(kNames, name) > 0 || any_piece(name, " ", is_word);
  });
}

CategoryPattern::CategoryPattern(std::string_view name) {
  for (const std::string_view level : levels_of(name)) levels_.push_back(fold(level));
  if (levels_.empty()) {
    throw Error(ErrorKind::InvalidArgument,
                "`exclude_categories` holds an empty name: name a category, or leave it out");
  }
}

bool CategoryPattern::matches(std::string_view category) const {
  const std::string folded = fold(category);
  const std::vector<std::string_view> levels = levels_of(folded);
  return std::search(levels.begin(), levels.end(), levels_.begin(), levels_.end()) != levels.end();
}

}  // namespace kith
