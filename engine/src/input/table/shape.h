// How a file is laid out: found once from its first bytes, and then fixed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/input/table/sample.h"
#include "engine/src/input/table/schema.h"
#include "engine/src/input/table/splitter.h"

namespace kith::input {

enum class Format : uint8_t {
  Table,  ///< The columns are named, by a header or by the caller.
  Bare,   ///< The columns of the clean layout, in its order.
  Snap,
  Foursquare,
  Cnode,
  Cedge,
  Dimacs,
  Tntp,
  NetworkX,
};

struct Shape {
  Format format = Format::Table;
  Dialect dialect;
  /// Where the rows begin.
  size_t data_offset = 0;
  uint64_t data_line = 1;
  /// 0 if there is none.
  uint64_t header_line = 0;
  /// The header's cells, or an earlier part's. Empty if there is no header.
  Cells names;
  /// 0 for a file with neither header nor rows.
  size_t width = 0;
  Columns columns;
  Sample sample;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  /// Of the dictionary that ends each row, if there is one. Each is a column.
  Cells keys;
  /// In a format that has comments among its rows, the characters that begin one.
  std::string comment_marks;
  /// The numbers that such a format states above its rows, by name.
  std::map<std::string, uint64_t, std::less<>> declared;

  bool has(Role role) const { return columns.contains(role); }
  std::optional<size_t> column(Role role) const;
  /// The header's name, or "column 3".
  std::string name_of(size_t column) const;
};

/// A file whose shape is sought, and what the caller has said of it.
struct Subject {
  const std::string& name;
  const Schema& schema;
  const TableInput& options;

  /// Throws BadInput. In `message`, TABLE stands for the table's name in flags.
  [[noreturn]] void refuse(std::string message) const;
};

/// `bytes` are the file's start, or all of it if `whole`. A part without a header takes that of
/// `first_part`, if there is one and it fits.
Shape find_shape(const Subject& file, std::string_view bytes, bool whole, const Shape* first_part);

}  // namespace kith::input
