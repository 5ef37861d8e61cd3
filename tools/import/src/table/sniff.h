// The phases in which find_shape() judges a file's first lines.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "tools/import/src/table/shape.h"

namespace kith::input {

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
  std::vector<Line> lines(Position from, const Dialect& dialect) const;
  /// Rows as the table will have them: here, # and % are text.
  Sample sample(Position from, const Dialect& dialect) const;
};

/// The cells of those of `lines` that are no comments.
Sample sample_of(std::span<const Line> lines);

// The format.

/// Lays out DIMACS, TNTP, METIS, NetworkX's edge list or JSON Lines, if the file is one of them.
bool lay_out_known_format(const InputFile& file, const Head& head, Position start, Shape& shape);
/// Names a graph format or a document that is not read.
void refuse_other_formats(const InputFile& file, const Head& head, Position start);
/// Returns false unless the line is one JSON object.
bool for_each_json_field(std::string_view line, const FieldSink& sink);

// The dialect and the header.

inline constexpr const char* kSecondHeader =
    "a second header differs from the first; give each part as a file of its own";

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

// The column of each role: by name where there is a header, and else by what the columns hold.

void settle_roles(const InputFile& file, Shape& shape);

/// How many roles `cells` name as a header, or 0 if they lack any that the table needs.
size_t count_named_roles(const InputFile& file, const Cells& cells);
bool is_column_name(const InputFile& file, std::string_view cell);

/// The column that the caller means by a name, or by a position from 1.
std::optional<size_t> find_column(const Cells& names, size_t width, std::string_view wanted);

/// Sets the shape's columns, and for a file without a header its format. Refuses the file if a
/// column that is needed is missing or in doubt.
void assign_columns(const InputFile& file, Shape& shape);

/// The columns of the known format that the shape's rows fit, which becomes the shape's format.
/// There are none if the rows fit no format, or more than one.
Columns headerless_columns(const InputFile& file, Shape& shape);

// Friends as a matrix, or as lists.

/// Takes the banner and the sizes off a Matrix Market file.
void take_matrix_market_sizes(const InputFile& file, const Head& head, Position& start,
                              Shape& shape);
/// For a file without a known header. `lines` are its first, and all of them if `whole`.
void refuse_adjacency_matrix(const InputFile& file, const Sample& lines, bool whole);

/// Whether the rows are as in `7:8,9`, which SNAP has for Friendster.
bool has_lists_after_colons(const Head& head, Position start);
/// Whether each row of a file without a header is a user and then any number of friends.
bool is_adjacency_list(const Sample& sample);
/// Turns Role::To into Role::FriendList if its cells are lists of users.
void find_lists_of_friends(const InputFile& file, Shape& shape);
bool spaces_divide_friends(const Shape& shape);
/// As the user does in `7: 8 9`.
inline bool ends_with_colon(std::string_view cell) { return cell.size() > 1 && cell.back() == ':'; }

}  // namespace kith::input
