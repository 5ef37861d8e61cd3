#include "storage/src/layout/model/categories.h"

#include <algorithm>
#include <array>

#include "kith/error.h"
#include "storage/src/layout/model/text.h"

namespace kith {

std::vector<std::string_view> levels_of(std::string_view category) {
  std::vector<std::string_view> levels;
  for (size_t start = 0; start < category.size();) {
    const size_t end = std::min(category.find('>', start), category.size());
    const std::string_view level = trim(category.substr(start, end - start));
    if (!level.empty()) levels.push_back(level);
    start = end + 1;
  }
  return levels;
}

namespace {

/// Whether `holds` is true of any piece of the text between these marks, put in the singular.
template <class Test>
bool any_piece(std::string_view text, std::string_view marks, const Test& holds) {
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find_first_of(marks, start), text.size());
    std::string_view piece = trim(text.substr(start, end - start));
    if (piece.ends_with('s')) piece.remove_suffix(1);
    if (holds(piece)) return true;
    start = end + 1;
  }
  return false;
}

}  // namespace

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
