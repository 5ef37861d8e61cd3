// How a file is laid out: found once from its first bytes, and then fixed.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/ingest/refuse.h"
#include "tools/import/src/cells/cells.h"
#include "tools/import/src/table/schema.h"
#include "tools/import/src/table/sources/frame_cell.h"
#include "tools/import/src/table/splitter.h"

namespace kith::input {

/// A file's first rows, from which its columns are judged.
struct Sample {
  static constexpr size_t kRows = 2000;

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

bool is_whole_number(std::string_view cell);
inline bool is_fraction(std::string_view cell) { return is_number(cell) && !is_whole_number(cell); }
/// Whether it has a semicolon or a bar, which a single name hardly has.
inline bool is_list(std::string_view cell) { return cell.find_first_of(";|") < cell.size(); }

struct Head;

struct Position {
  size_t offset = 0;
  uint64_t line = 1;
};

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
  Metis,
  JsonLines,
  Frame,
};

/// A coordinate reference system.
struct Crs {
  std::string name;
  bool in_degrees = false;
  /// In one unit of a plane. Unset if that is no true length.
  std::optional<double> metres;
};

struct Shape {
  Format format = Format::Table;
  Dialect dialect;
  /// Where the rows begin.
  Position data;
  /// 0 if there is none.
  uint64_t header_line = 0;
  /// The header's cells, or an earlier part's. Empty if there is no header.
  Cells names;
  /// 0 for a file with neither header nor rows.
  size_t width = 0;
  Columns columns;
  /// These two are known only for a frame. The CRS is that of Role::Geometry.
  std::vector<FrameType> types;
  std::optional<Crs> crs;
  Sample sample;
  std::vector<std::string> notes;
  /// In a format that has comments among its rows, the characters that begin one.
  std::string comment_marks;
  /// How many rows the file says that it has, or 0.
  uint64_t declared_rows = 0;
  /// In TNTP, nodes with lower numbers stand for zones, and no route may pass through them.
  uint64_t first_through_node = 0;

  bool has(Role role) const { return columns.contains(role); }
  std::optional<size_t> column(Role role) const;
  CellType type_of(size_t column) const {
    return column < types.size() ? types[column].of_values().kind : CellType::Text;
  }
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

/// For FileReport::read_as, such as "commas, header on line 1".
std::string layout_in_words(const Shape& shape, bool decimal_comma);

}  // namespace kith::input
