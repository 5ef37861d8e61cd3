// The one reader of tables, and of the points in them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/ingest/degrees.h"
#include "engine/src/ingest/row_sink.h"
#include "tools/import/src/table/sources/rows.h"

namespace kith::input {

struct BadRow {
  std::string_view path;
  uint64_t line = 0;
  std::string_view reason;
  /// The row as the file has it, without its line end.
  std::string_view text;
};
using BadRowSink = std::function<void(const BadRow&)>;

/// What the files of one load share.
struct Context {
  const Inputs& inputs;
  const Workers& workers;
  BadRowSink keep_bad_row;
  Opener opener;
  std::vector<FileReport> reports;
  std::vector<std::string> warnings;
  IdComparison user_ids;
  FirstSpellings accented_ids;
  /// That of the frames that have been opened, if any has one.
  std::optional<Crs> crs;
  /// What the file that is being read holds in its buffers.
  size_t buffer_bytes = 0;
  /// Null until the rows are read.
  RowSink* sink = nullptr;

  void count_memory() const {
    if (sink != nullptr) sink->count_source_memory(buffer_bytes, accented_ids.memory_bytes());
  }
};

/// Why a row is bad. Each is a constant.
struct Flaw {
  std::string_view reason;
  /// What to try if so many rows have it that the load fails.
  std::string_view advice;
};

/// One file or frame of a table. A reader calls next(), takes the cells that it wants, and uses
/// them if the row is still good(): whatever goes wrong with a cell makes the row bad instead of
/// throwing.
class Table {
 public:
  Table(Context& context, const Schema& schema, std::unique_ptr<Rows> rows);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  const Shape& shape() const { return shape_; }
  const Inputs& inputs() const { return context_.inputs; }
  InputFile file() const { return {rows_->name, schema_, options_}; }
  bool is_verbatim() const { return options_.verbatim; }
  /// Whether the caller has said which column has the role, or that none has.
  bool is_mapped(Role role) const {
    return options_.columns.contains(std::string(role_name(role)));
  }

  /// Claims a column that has no Role. Columns that are not claimed are reported as ignored.
  void use(size_t column, std::string_view role);
  /// The same for one that the file may lack, or a row may end before. Returns it.
  std::optional<size_t> use_if_there(std::optional<size_t> column, std::string_view role) {
    if (column) claim(*column, role);
    return column;
  }
  bool is_used(size_t column) const { return !roles_[column].empty(); }
  /// Lets rows have any number of cells past `column`.
  void use_all_from(size_t column);
  /// Stops the load at any value in a column that was taken for no topic because it began empty.
  void expect_no_topic(size_t column) { empty_columns_.push_back(column); }
  /// Announces a column of numbers, whose first rows may show the decimal mark.
  void expect_numbers(size_t column, NumberReader::Size size);
  /// Says in the report how the cells of a file's column are read, if not as text.
  void set_type(size_t column, std::string type) { types_[column] = std::move(type); }
  template <class... Args>
  void note(fmt::format_string<Args...> text, Args&&... args) {
    report_.notes.push_back(fmt::format(text, std::forward<Args>(args)...));
  }
  /// Only for what can change no answer. Any other doubt stops the load.
  template <class... Args>
  void warn(fmt::format_string<Args...> text, Args&&... args) {
    context_.warnings.push_back(rows_->name + ": " +
                                fmt::format(text, std::forward<Args>(args)...));
  }

  /// Moves to the next row that has the right number of cells.
  bool next();
  size_t cells() const { return rows_->cells; }
  uint64_t rows() const { return report_.rows; }
  uint64_t line() const { return rows_->line; }
  /// The cell as the file has it. Empty past the row's end.
  std::string_view bytes(size_t column) const {
    return column < cells() ? rows_->text(column) : "";
  }
  /// A frame's cell, whose value needs no parsing. Those of a file are all CellType::Text.
  FrameCell typed(size_t column) const {
    return shape_.types.empty() ? FrameCell() : rows_->typed(column);
  }
  /// Whether the cell is empty or null, or says NA or the like.
  bool lacks(size_t column) const;
  /// Valid until next(). Throws LimitExceeded past `limit` bytes.
  std::string_view text(size_t column, size_t limit = kMaxRowBytes) {
    return within(limit, rows_->is_ascii || is_verbatim() ? rows_->text(column)
                                                          : without_no_break_spaces(column));
  }
  std::string_view within(size_t limit, std::string_view text) const {
    if (text.size() > limit) refuse_long(text, limit);
    return text;
  }
  /// An id or the like, which may be empty. One that has swallowed other rows stops the load.
  std::string_view name(size_t column, size_t limit = kMaxNameBytes);
  /// The same for a list, which may have line breaks, since NumPy wraps long ones.
  std::string_view list(size_t column);
  /// A venue, a category or the like, in one spelling. It is empty if there is no column. It is
  /// also empty if the cell says NA, so that all rows without a label do not share that one.
  std::string_view label(std::optional<size_t> column);
  /// A label that the load can do without, and that is empty if it is too long.
  std::string_view label_if_sound(std::optional<size_t> column);
  std::string_view id(size_t column);
  /// The column's `id` in the one spelling that an id has.
  std::string_view spelled_as_id(size_t column, std::string_view id);
  /// Stops the load at a float that cannot be an exact id.
  void refuse_lost_digits(const FrameCell& cell) const;
  double number(std::string_view cell, NumberReader::Size size);
  /// Nothing if the cell is empty.
  std::optional<double> number_in(size_t column, NumberReader::Size size);
  /// As parse_wkt().
  bool geometry(size_t column, std::vector<Point>& points);

  /// Makes the row bad. Only its first flaw counts.
  void reject(const Flaw& flaw, std::string_view cell);
  void reject(const Flaw& flaw, size_t column) { reject(flaw, bytes(column)); }
  /// For an earlier row, which its reader has held back.
  void reject_earlier(const Flaw& flaw, uint64_t line, std::string_view row, std::string_view cell);
  std::string_view whole_row() const { return rows_->whole(); }
  bool good() const { return good_; }
  /// The file and the present line, for a refusal that stops the load at this row.
  InputFile row() const { return {rows_->name, schema_, options_, line()}; }

  /// Throws BadInput if the file is one of several in an archive, and so perhaps not the one meant.
  void check_archive() const { rows_->check_archive(); }
  /// Hands the report to the context. Throws BadInput if too many rows were bad.
  void finish();

 private:
  std::optional<IdKind> id_kind() const {
    return !inputs().ids && is_verbatim() ? IdKind::Text : inputs().ids;
  }
  void claim(size_t column, std::string_view role);
  void check_width();
  void refuse_lost_id(std::string_view id) const;
  void refuse_notation() const;
  [[noreturn]] void refuse_shape() const;
  std::string_view without_no_break_spaces(size_t column) const;
  [[noreturn]] void refuse_long(std::string_view cell, size_t limit) const;
  [[noreturn]] void refuse_bad_rows(uint64_t allowed) const;

  Context& context_;
  const Schema& schema_;
  const TableInput& options_;
  std::unique_ptr<Rows> rows_;
  const Shape& shape_ = rows_->shape;
  NumberReader numbers_;
  FileReport report_;

  /// By column; empty for one that is ignored.
  Cells roles_;
  Cells types_;
  std::vector<size_t> empty_columns_;
  size_t fewest_cells_ = 0;
  size_t most_cells_ = 0;
  /// Only the rows themselves say what the columns are, so every row must agree.
  bool is_guessed_;
  /// By column, if so: its ids are numbers.
  std::vector<bool> is_numbered_;
  /// By column, for ids in another spelling.
  Cells respelled_;
  /// By column.
  std::vector<IdSpelling> spellings_;
  /// For each kind of flaw that has occurred, its advice.
  std::map<std::string_view, std::string_view> advice_;
  bool good_ = true;
};

/// The files called part-* in a folder, as Spark and Hadoop write a table, in order.
std::vector<std::filesystem::path> parts_in(const std::filesystem::path& folder);

/// The files and then the frames of one table, opened one at a time.
class Parts {
 public:
  Parts(Context& context, TableKind kind);

  bool given() const { return (context_.inputs.*schema_.input).is_given(); }
  bool has_files() const { return !paths_.empty(); }
  /// The bytes of the next file, which may be no table.
  Unpacked& peek_file();
  /// Takes that file away, or nothing after the last.
  std::optional<Unpacked> take_file();

  /// The first file that is not empty, with its shape known and its rows unread. It must be
  /// given(). Throws BadInput if all files are empty.
  Table& first();
  /// Calls `read` with each file that is not empty, and finishes it. Throws BadInput if there are
  /// fewer rows than the files declare.
  void for_each(const std::function<void(Table&)>& read);

 private:
  std::unique_ptr<Table> open_table(const Shape* first_part);

  Context& context_;
  const Schema& schema_;
  std::vector<std::filesystem::path> paths_;
  /// Those that are still to be opened.
  std::span<const Frame> frames_;
  size_t opened_ = 0;
  std::optional<Unpacked> peeked_;
  std::unique_ptr<Table> first_;
};

inline bool has_points(const Shape& shape) {
  return shape.has(Role::Lat) || shape.has(Role::X) || shape.has(Role::Geometry);
}

/// The points of the shape's first rows, as x and y or lon and lat are written.
std::vector<Point> sample_points(const Shape& shape);
/// Whether more than half of them are a longitude and a latitude.
bool mostly_on_globe(const std::vector<Point>& points);
/// As DegreesTally judges the shape's first points.
bool could_be_degrees(const Shape& shape);

/// Reads the point in each row of check-ins, venues or road nodes.
class PointReader {
 public:
  PointReader(Table& table, bool on_globe);

  /// Whether the row leaves its point out.
  bool is_missing() const;
  Point read();

 private:
  Table& table_;
  bool on_globe_;
  bool east_to_360_ = false;
  std::optional<size_t> geometry_;
  size_t x_ = 0;
  size_t y_ = 0;
  double per_unit_ = 1;
  NumberReader::Size size_;
  std::vector<Point> parsed_;
};

}  // namespace kith::input
