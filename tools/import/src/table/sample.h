#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <algorithm>
#include "tools/import/src/cells/numbers.h"

namespace kith::input {

using Cells = std::vector<std::string>;

/// A file's first rows, from which its columns are judged.
struct Sample {
  std::vector<Cells> rows;
  /// The file has no other rows.
  bool whole = false;

  /// The cells that are not empty.
  std::vector<std::string_view> column(size_t index) const;
  /// Whether there are cells, and `test` holds for more than half of them.
  bool mostly(size_t index, bool (*test)(std::string_view)) const;
  template <class Test>
  bool any(size_t index, Test test) const {
    return std::ranges::any_of(column(index), test);
  }
  /// Whether the column could be the rows' numbers: 0 or 1, and then one more each time.
  bool counts_rows(size_t index) const;
  bool has_repeats(size_t index) const;
  bool contains(std::string_view cell) const;
  /// The commonest number of cells.
  size_t width() const;
};

/// Whether the column holds numbers that are no ids. Beside 7,8,9, the cell 7,8 is a list.
bool holds_fractions(const Sample& sample, size_t column);

bool is_number(std::string_view cell);
bool is_whole_number(std::string_view cell);
bool is_fraction(std::string_view cell);
/// Whether it has a semicolon or a bar, which a single name hardly has.
bool is_list(std::string_view cell);

}  // namespace kith::input
