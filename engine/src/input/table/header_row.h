#pragma once

#include <cstddef>
#include <optional>

#include "engine/src/input/table/first_lines.h"

namespace kith::input {

/// Where a table begins, below any titles and comments.
struct Top {
  Dialect dialect;
  /// The header, or else the first row.
  Line line;
  bool is_header = false;
  /// The lines above it that are no comments.
  size_t titles = 0;
};

/// Nothing if the head has only comments. Refuses the file if a line could be either header or row.
std::optional<Top> find_top(const Subject& file, const Head& head, Position start,
                            std::optional<char> delimiter, const Shape* first_part);

}  // namespace kith::input
