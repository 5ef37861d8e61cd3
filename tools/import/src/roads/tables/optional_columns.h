// Columns that count only in some loads, or whose names tell a unit. The schema cannot hold these.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "engine/src/common/word_lists.h"
#include "tools/import/src/table/table.h"

namespace kith::input {

/// The column with the earliest of `keys`, which are as name_key() gives them.
std::optional<size_t> column_called(const Shape& shape, WordList keys);
/// Empty where there is no column, the row ends before it, or the cell marks a missing value.
std::string_view optional_cell(Table& table, std::optional<size_t> column);

/// A length, a time or a speed.
struct Quantity {
  /// How a name begins, best first. A unit follows, as in length_km or "length (km)", or stands
  /// alone.
  WordList stems;
  /// Those that need no unit.
  WordList plain_names;
  std::optional<double> (*size_of)(std::string_view unit);

  std::optional<double> unit_in(std::string_view name) const;
  std::optional<size_t> find(const Shape& shape) const;
};

}  // namespace kith::input
