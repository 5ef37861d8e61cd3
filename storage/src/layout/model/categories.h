#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kith {

/// The names between the `>` of a category, the most general first. Where there are several
/// categories, as in "Food>Pizza;Bar", the levels of each in turn.
std::vector<std::string_view> levels_of(std::string_view category);
/// The most general level of each of the categories.
std::vector<std::string_view> first_levels_of(std::string_view category);

/// Whether any level is a place where people live, such as "Residence" or "Home (private)". A level
/// may list several names, as "Home / Work" does.
bool names_a_home(std::string_view category);

/// A category as a user names it: one level, or several in a row. "airport" and "Travel>Airport"
/// both match "Travel>Airport>Gate".
class CategoryPattern {
 public:
  /// Throws InvalidArgument if `name` is empty.
  explicit CategoryPattern(std::string_view name);

  bool matches(std::string_view category) const;
  /// Folded.
  std::span<const std::string> levels() const { return levels_; }

 private:
  std::vector<std::string> levels_;
};

}  // namespace kith
