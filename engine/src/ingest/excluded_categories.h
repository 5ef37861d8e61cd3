#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "kith/load.h"
#include "storage/src/layout/model/categories.h"

namespace kith {

/// Applies Rules::exclude_categories, and keeps count for the report.
class ExcludedCategories {
 public:
  explicit ExcludedCategories(std::span<const std::string> names = {});

  bool is_empty() const { return exclusions_.empty(); }

  /// Whether these check-ins are left out.
  bool drops(std::string_view category, uint32_t count = 0);

  uint64_t dropped() const { return dropped_; }
  /// Adds the count, and perhaps a warning for each name that has matched nothing and so may be
  /// misspelt.
  void add_to(LoadReport& report, bool warns = true) const;

 private:
  struct Exclusion {
    std::string name;
    CategoryPattern pattern;
    bool has_matched = false;
  };

  std::vector<Exclusion> exclusions_;
  Interner categories_;
  /// By number in `categories_`.
  std::vector<bool> is_excluded_;
  uint64_t dropped_ = 0;
};

}  // namespace kith
