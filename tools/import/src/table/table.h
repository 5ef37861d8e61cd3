// The one reader of tables.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/ingest/row_sink.h"
#include "tools/import/src/bytes/encoding.h"
#include "tools/import/src/bytes/input_limits.h"
#include "tools/import/src/cells/numbers.h"
#include "tools/import/src/table/id_spelling.h"
#include "tools/import/src/table/shape.h"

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

/// One file of a table. A reader calls next(), takes the cells that it wants, and uses them if the
/// row is still good(): whatever goes wrong with a cell makes the row bad instead of throwing.
class Table {
 public:
  Table(Context& context, const Schema& schema, Unpacked unpacked, const Shape* first_part);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  const Shape& shape() const { return shape_; }
  const Inputs& inputs() const { return context_.inputs; }
  InputFile file() const { return {file_.name, schema_, options_}; }
  /// Whether the caller has said which column has the role, or that none has.
  bool is_mapped(Role role) const {
    return options_.columns.contains(std::string(role_name(role)));
  }

  /// Claims a column that has no Role. Columns that are not claimed are reported as ignored.
  void use(size_t column, std::string_view role);
  /// The same for one that a row may end before.
  void use_if_there(size_t column, std::string_view role) { roles_[column] = role; }
  /// Lets rows have any number of cells past `column`.
  void use_all_from(size_t column);
  /// Announces a column of numbers, whose first rows may show the decimal mark.
  void expect_numbers(size_t column, NumberReader::Size size);
  template <class... Args>
  void note(fmt::format_string<Args...> text, Args&&... args) {
    report_.notes.push_back(fmt::format(text, std::forward<Args>(args)...));
  }
  /// For a reading that may well not be what the user meant.
  template <class... Args>
  void warn(fmt::format_string<Args...> text, Args&&... args) {
    context_.warnings.push_back(file_.name + ": " + fmt::format(text, std::forward<Args>(args)...));
  }

  /// Moves to the next row that has the right number of cells.
  bool next();
  size_t cells() const { return record_.cells.size(); }
  uint64_t rows() const { return report_.rows; }
  uint64_t line() const { return line_; }
  /// The cell as the file has it. Empty past the row's end.
  std::string_view bytes(size_t column) const {
    return column < cells() ? record_.cells[column] : "";
  }
  /// Valid until next(). Throws LimitExceeded past `limit` bytes.
  std::string_view text(size_t column, size_t limit = kMaxRowBytes) {
    return within(limit, record_.ascii ? record_.cells[column] : without_no_break_spaces(column));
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
  double number(std::string_view cell, NumberReader::Size size);

  /// Makes the row bad. Only its first flaw counts.
  void reject(const Flaw& flaw, std::string_view cell);
  bool good() const { return good_; }
  /// The file and the present line, for a refusal that stops the load at this row.
  InputFile row() const { return {file_.name, schema_, options_, line_}; }

  /// Throws BadInput if the file is one of several in an archive, and so perhaps not the one meant.
  void check_archive() const;
  /// Hands the report to the context. Throws BadInput if too many rows were bad.
  void finish();

 private:
  bool next_record();
  bool holds_row();
  bool repeats_header() const;
  bool is_closing_total();
  void check_width();
  void warn_of_odd_cells();
  void check_encoding();
  std::string_view without_no_break_spaces(size_t column) const;
  [[noreturn]] void refuse_long(std::string_view cell, size_t limit) const;
  [[noreturn]] void refuse_bad_rows(uint64_t allowed) const;

  Context& context_;
  const Schema& schema_;
  const TableInput& options_;
  Unpacked file_;
  std::string encoding_;
  Shape shape_;
  Splitter splitter_;
  const Record& record_ = splitter_.record();
  NumberReader numbers_;
  FileReport report_;

  /// By column; empty for one that is ignored.
  Cells roles_;
  size_t fewest_cells_ = 0;
  size_t most_cells_ = 0;
  /// The first bytes of lines that may be something other than a row.
  std::bitset<256> suspect_starts_;
  /// By column, for ids in another spelling.
  Cells respelled_;
  /// By column.
  std::vector<IdSpelling> spellings_;
  /// For each kind of flaw that has occurred, its advice.
  std::map<std::string_view, std::string_view> advice_;
  uint64_t line_ = 0;
  uint64_t next_line_ = 1;
  bool good_ = true;
  bool saw_total_ = false;
};

}  // namespace kith::input
