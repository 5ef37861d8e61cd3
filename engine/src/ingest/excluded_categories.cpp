#include "engine/src/ingest/excluded_categories.h"

#include <fmt/format.h>

#include "storage/src/layout/model/text.h"

namespace kith {

ExcludedCategories::ExcludedCategories(std::span<const std::string> names) {
  for (const std::string& name : names) exclusions_.push_back({name, CategoryPattern(name)});
}

bool ExcludedCategories::drops(std::string_view category, uint32_t count) {
  if (exclusions_.empty()) return false;
  const uint32_t known = categories_.intern(category);
  if (known == is_excluded_.size()) {
    is_excluded_.push_back(false);
    for (Exclusion& exclusion : exclusions_) {
      if (!exclusion.pattern.matches(category)) continue;
      exclusion.has_matched = true;
      is_excluded_.back() = true;
    }
  }
  if (is_excluded_[known]) dropped_ += count;
  return is_excluded_[known];
}

void ExcludedCategories::add_to(LoadReport& report, bool warns) const {
  report.leave_out(dropped_, "checkins_excluded", "check-ins of excluded categories");
  for (const Exclusion& exclusion : exclusions_) {
    if (exclusion.has_matched || !warns) continue;
    report.warnings.push_back(fmt::format(
        "No check-in has the category {}, so excluding it left nothing out. Write a whole level of "
        "a category, as the files have it.",
        quote(exclusion.name)));
  }
}

}  // namespace kith
