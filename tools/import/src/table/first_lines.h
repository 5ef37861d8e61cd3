// A file's first lines under one dialect or another, before it is known where its rows begin.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "tools/import/src/table/shape.h"

namespace kith::input {

struct Position {
  size_t offset = 0;
  uint64_t line = 1;
};

struct Line {
  Position start;
  Position next;
  /// It begins with # or %, which `cells` leaves out.
  bool comment = false;
  std::string_view text;
  Cells cells;
};

/// The start of a file.
struct Head {
  static constexpr size_t kMostLines = 100;

  std::string_view bytes;
  bool whole = false;

  /// Lines that are not empty, up to kMostLines that are no comments.
  std::vector<Line> lines(Position from, Dialect dialect) const;
  /// Rows as the table will have them: here, # and % are text.
  Sample sample(Position from, Dialect dialect, const Cells& keys = {}) const;
};

/// The cells of those of `lines` that are no comments.
Sample sample_of(std::span<const Line> lines);

/// For a file without a known header. `lines` may have been split under any dialect.
char guess_delimiter(const InputFile& file, std::span<const Line> lines);

/// Where a table begins, below any titles and comments.
struct TableStart {
  Dialect dialect;
  /// The header, or else the first row.
  Line line;
  bool is_header = false;
  /// The lines above it that are no comments.
  size_t titles = 0;
};

/// Nothing if the head has only comments. Refuses the file if a line could be either header or row.
std::optional<TableStart> find_table_start(const InputFile& file, const Head& head, Position start,
                                           std::optional<char> delimiter, const Shape* first_part);

}  // namespace kith::input
