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

#include "engine/src/ingest/refuse.h"
#include "tools/import/src/table/sample.h"
#include "tools/import/src/table/schema.h"
#include "tools/import/src/table/splitter.h"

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
  /// Takes the rows to begin at `start`, and samples them.
  void begin_rows(const Head& head, Position start);
  /// The header's name, or "column 3".
  std::string name_of(size_t column) const;
};

/// A file of a table, and what the caller has said of it.
struct InputFile {
  const std::string& name;
  const Schema& schema;
  const TableInput& options;
  /// The line that a refusal names, or 0 for the whole file.
  uint64_t line = 0;

  /// Throws BadInput. In `message`, but never in `args`, TABLE stands for the table's name.
  template <class... Args>
  [[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args) const {
    refuse_with(message, fmt::make_format_args(args...));
  }
  [[noreturn]] void refuse_with(fmt::string_view message, fmt::format_args args) const;
};

/// `bytes` are the file's start, or all of it if `whole`. A part without a header takes that of
/// `first_part`, if there is one and it fits.
Shape find_shape(const InputFile& file, std::string_view bytes, bool whole,
                 const Shape* first_part);

/// For FileReport::read_as.
std::string read_as(std::string_view compression, std::string_view encoding, const Shape& shape,
                    bool decimal_comma);

/// Lists the columns as used or ignored, by `roles`.
void describe_columns(const Shape& shape, const Cells& roles, FileReport& report);

}  // namespace kith::input
