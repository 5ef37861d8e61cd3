// A file's first lines under one dialect or another, before it is known where its rows begin.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "engine/src/input/table/shape.h"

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
char guess_delimiter(const Subject& file, std::span<const Line> lines);

}  // namespace kith::input
