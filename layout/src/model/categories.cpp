#include "layout/src/model/categories.h"

#include <algorithm>
#include <array>

#include "kith/error.h"
#include "layout/src/model/text.h"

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

bool names_a_home(std::string_view category) {
  static constexpr auto kHomes = std::to_array<std::string_view>({"home",
                                                                  "house",
                                                                  "residence",
                                                                  "apartment",
                                                                  "flat",
                                                                  "condo",
                                                                  "condominium",
                                                                  "duplex",
                                                                  "dorm",
                                                                  "dormitory",
                                                                  "housing",
                                                                  "residential",
                                                                  "private home",
                                                                  "private residence",
                                                                  "my home",
                                                                  "apartment building",
                                                                  "apartment or condo",
                                                                  "residential building",
                                                                  "housing development",
                                                                  "residence hall",
                                                                  "college residence hall",
                                                                  "assisted living",
                                                                  "nursing home",
                                                                  "trailer park"});
  const std::string folded = fold(category);
  for (size_t start = 0; start < folded.size();) {
    const size_t end = std::min(folded.find_first_of(">/,;|()[]'\"", start), folded.size());
    std::string_view name = trim(std::string_view(folded).substr(start, end - start));
    if (name.ends_with('s')) name.remove_suffix(1);
    if (std::ranges::count(kHomes, name) > 0) return true;
    start = end + 1;
  }
  return false;
}

CategoryPattern::CategoryPattern(std::string_view name) {
  for (const std::string_view level : levels_of(name)) levels_.push_back(fold(level));
  if (levels_.empty()) {
    throw Error(ErrorKind::InvalidArgument,
                "exclude_categories holds an empty name: name a category, or leave it out");
  }
}

bool CategoryPattern::matches(std::string_view category) const {
  const std::string folded = fold(category);
  const std::vector<std::string_view> levels = levels_of(folded);
  return std::search(levels.begin(), levels.end(), levels_.begin(), levels_.end()) != levels.end();
}

}  // namespace kith
