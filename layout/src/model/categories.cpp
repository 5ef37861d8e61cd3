#include "layout/src/model/categories.h"

#include <algorithm>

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
