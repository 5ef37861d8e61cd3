#include "engine/src/input/table/sample.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "engine/src/input/cells/numbers.h"

namespace kith::input {

std::vector<std::string_view> Sample::column(size_t index) const {
  std::vector<std::string_view> cells;
  for (const Cells& row : rows) {
    if (index < row.size() && !row[index].empty()) cells.emplace_back(row[index]);
  }
  return cells;
}

bool Sample::mostly(size_t index, bool (*test)(std::string_view)) const {
  const auto cells = column(index);
  return std::ranges::count_if(cells, test) * 2 > std::ssize(cells);
}

bool Sample::counts_rows(size_t index) const {
  const auto cells = column(index);
  if (cells.empty()) return false;
  size_t next = cells[0] == "0" ? 0 : 1;
  return std::ranges::all_of(cells,
                             [&](std::string_view cell) { return cell == std::to_string(next++); });
}

bool Sample::has_repeats(size_t index) const {
  auto cells = column(index);
  std::ranges::sort(cells);
  return std::ranges::adjacent_find(cells) != cells.end();
}

bool Sample::contains(std::string_view cell) const {
  return std::ranges::any_of(
      rows, [&](const Cells& row) { return std::ranges::find(row, cell) != row.end(); });
}

size_t Sample::width() const {
  std::map<size_t, size_t> rows_by_width;
  for (const Cells& row : rows) ++rows_by_width[row.size()];
  size_t commonest = 0;
  size_t most = 0;
  for (const auto& [width, count] : rows_by_width) {
    if (count < most) continue;
    commonest = width;
    most = count;
  }
  return commonest;
}

bool is_number(std::string_view cell) { return any_number(cell).has_value(); }

bool is_whole_number(std::string_view cell) {
  const auto value = any_number(cell);
  return value && *value == std::floor(*value);
}

bool is_fraction(std::string_view cell) { return is_number(cell) && !is_whole_number(cell); }

bool is_list(std::string_view cell) { return cell.find_first_of(";|") != std::string_view::npos; }

bool is_missing_mark(std::string_view cell) {
  static constexpr std::array<std::string_view, 11> kMarks = {
      "NA", "N/A", "n/a", "#N/A", "<NA>", "nan", "NaN", "None", "NULL", "null", "\\N"};
  if (cell.size() > 4 || cell.starts_with('0')) return false;  // most cells, at once
  return std::ranges::find(kMarks, cell) != kMarks.end();
}

}  // namespace kith::input
