// Tables of friends that are no plain list of arcs: matrices, and a list for each user.
#include <algorithm>
#include <map>
#include <set>
#include <vector>

#include "engine/src/ingest/limits.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

constexpr const char* kMatrixAdvice =
    "this is an adjacency matrix, and Kith reads a row for each arc. Write those, as with NumPy's "
    "argwhere or NetworkX's write_edgelist. If the rows are arcs, say so with "
    "`column=TABLE.from=1` and `column=TABLE.to=2`";

/// Whether the cells below `top` rows and right of `left` labels are a matrix of weights.
bool is_matrix(const Sample& lines, size_t top, size_t left, bool whole) {
  const size_t side = lines.width() - left;
  const size_t rows = lines.rows.size() - top;
  if (rows < 3 || (whole ? rows != side : rows > side)) return false;
  bool probabilities = true;
  bool zero_diagonal = true;
  for (size_t row = 0; row < rows; ++row) {
    const Cells& cells = lines.rows[top + row];
    if (cells.size() != left + side) return false;
    for (size_t column = 0; column < side; ++column) {
      const std::string& cell = cells[left + column];
      const auto value = has_no_value(cell) ? 0.0 : any_number(cell);
      if (!value) return false;
      probabilities = probabilities && *value >= 0 && *value <= 1;
      zero_diagonal = zero_diagonal && (row != column || *value == 0);
    }
  }
  return probabilities || zero_diagonal;
}

bool has_any_of(const Sample& sample, size_t column, std::string_view marks) {
  return sample.any(column, [&](std::string_view cell) {
    return cell.find_first_of(marks) != std::string_view::npos;
  });
}

/// As a spreadsheet writes the ids 1072 and 15.
bool is_reformatted_number(std::string_view cell) {
  const size_t mark = cell.find_last_of(", ");
  return is_number(cell) && mark != std::string_view::npos &&
         (cell.size() - mark == 4 || cell.ends_with(",0"));
}

}  // namespace

void take_matrix_market_sizes(const InputFile& file, const Head& head, Position& start,
                              Shape& shape) {
  const std::vector<Line> lines = head.lines(start, {' ', false});
  if (lines.empty() || !lines[0].comment) return;
  const Cells& banner = lines[0].cells;
  const auto refuse_two_kinds = [&](std::string_view sign) {
    if (file.options.columns.contains("from")) return;
    file.refuse(
        "{}, so its two columns may number different things. If both are users, say so with "
        "`column=TABLE.from=1`",
        sign);
  };
  if (banner[0] == "bip") refuse_two_kinds("KONECT calls this network bipartite");
  if (fold(banner[0]) != "matrixmarket") return;
  const auto sizes = std::ranges::find(lines, false, &Line::comment);
  if (std::ranges::find(banner, "array") != banner.end()) file.refuse(kMatrixAdvice);
  if (sizes == lines.end() || sizes->cells.size() != 3) return;
  if (!std::ranges::all_of(sizes->cells, is_whole_number)) return;
  if (sizes->cells[0] != sizes->cells[1]) refuse_two_kinds("the matrix is not square");
  const double arcs = std::clamp(any_number(sizes->cells[2]).value_or(0), 0.0, kMaxMagnitude);
  shape.declared_rows = static_cast<uint64_t>(arcs);
  start = sizes->next;
}

void refuse_adjacency_matrix(const InputFile& file, const Sample& lines, bool whole) {
  if (!file.options.columns.empty() || lines.width() < 3) return;
  for (const size_t top : {0, 1}) {
    for (const size_t left : {0, 1}) {
      if (is_matrix(lines, top, left, whole)) file.refuse(kMatrixAdvice);
    }
  }
}

bool has_lists_after_colons(const Head& head, Position start) {
  const std::vector<Line> lines = head.lines(start, {':', false});
  return !lines.empty() && std::ranges::all_of(lines, [](const Line& line) {
    return line.comment || (line.cells.size() == 2 && is_plain_integer(line.cells[0]) &&
                            line.cells[1].find_first_not_of("0123456789, ") == std::string::npos);
  });
}

bool is_adjacency_list(const Sample& sample) {
  const auto opens_list = [](std::string_view cell) {
    return cell.starts_with('[') && !cell.ends_with(']');
  };
  if (sample.mostly(0, ends_with_colon) || sample.mostly(1, opens_list)) return true;
  if (sample.has_repeats(0)) return false;
  const auto owners = sample.column(0);
  const std::set<std::string_view> users(owners.begin(), owners.end());
  const bool numbered = sample.mostly(0, is_whole_number);
  std::map<size_t, size_t> rows_by_length;
  bool names_a_user = false;
  for (const Cells& row : sample.rows) {
    const size_t length = row.size() - static_cast<size_t>(std::ranges::count(row, ""));
    ++rows_by_length[length];
    for (size_t i = 1; i < row.size(); ++i) {
      // A gap is a topic left empty, and a fraction is one that is filled.
      if ((row[i].empty() && i < length) || is_fraction(row[i])) return false;
      if (numbered && !row[i].empty() && !is_number(row[i])) return false;
      names_a_user =
          names_a_user || (i > 1 && row[i] != "0" && row[i] != "1" && users.contains(row[i]));
    }
  }
  return names_a_user && rows_by_length.size() >= 3 &&
         std::ranges::all_of(rows_by_length, [&](const auto& rows) {
           return rows.second * 10 < sample.rows.size() * 9;
         });
}

bool spaces_divide_friends(const Shape& shape) {
  const size_t list = shape.columns.at(shape.has(Role::To) ? Role::To : Role::FriendList);
  return !has_any_of(shape.sample, shape.columns.at(Role::From), " ") &&
         !has_any_of(shape.sample, list, ",;|");
}

void find_lists_of_friends(const InputFile& file, Shape& shape) {
  if (!shape.has(Role::To)) return;
  const Sample& sample = shape.sample;
  const size_t from = shape.columns.at(Role::From);
  const size_t to = shape.columns.at(Role::To);
  const auto take_as_lists = [&] {
    shape.columns.erase(Role::To);
    shape.columns[Role::FriendList] = to;
  };
  if (shape.format == Format::Metis || shape.type_of(to) == CellType::List) return take_as_lists();
  // Where ids have these marks in them, they divide no list.
  if (file.options.columns.contains("to") || has_any_of(sample, from, ",;|")) return;

  const auto owners = sample.column(from);
  const std::set<std::string_view> users(owners.begin(), owners.end());
  const bool numbered = sample.mostly(from, is_whole_number);
  const bool spaces_divide = spaces_divide_friends(shape);
  const std::string key = name_key(shape.name_of(to));
  const bool plural = key.ends_with('s') || key.ends_with("list");
  bool lists = plural && (sample.width() > shape.width || sample.mostly(to, is_written_list));
  std::string_view doubtful;
  for (const std::string_view cell : sample.column(to)) {
    size_t items = 0;
    size_t like_users = 0;
    for_each_item(cell, spaces_divide, [&](std::string_view item) {
      ++items;
      like_users += users.contains(item) || (numbered && plain_number(item)) ? 1 : 0;
    });
    if (items < 2 && !is_written_list(cell)) continue;
    if (plural && !spaces_divide && !is_reformatted_number(cell)) lists = true;
    if (like_users == items && !is_reformatted_number(cell) && !users.contains(cell)) lists = true;
    if (like_users > 0 && doubtful.empty()) doubtful = cell;
  }
  if (lists) return take_as_lists();
  if (!doubtful.empty()) {
    file.refuse(
        "{0} could be a list of friends or one user. Say which with `column=TABLE.friends={1}` for "
        "lists, or `column=TABLE.to={1}`",
        quote(doubtful), to + 1);
  }
}

}  // namespace kith::input
