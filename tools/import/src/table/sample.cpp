#include <cmath>
#include <map>

#include "tools/import/src/table/shape.h"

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
  if (rows.empty()) return 0;
  // Of equally common widths, the greatest counts.
  const auto order = [](const auto& entry) { return std::pair(entry.second, entry.first); };
  return std::ranges::max_element(rows_by_width, {}, order)->first;
}

bool holds_fractions(const Sample& sample, size_t column) {
  const auto is_no_number = [](std::string_view cell) {
    return !is_number(cell) && std::ranges::count(cell, ',') > 1;
  };
  return sample.mostly(column, is_fraction) &&
         std::ranges::none_of(sample.column(column), is_no_number);
}

bool is_whole_number(std::string_view cell) {
  const auto value = any_number(cell);
  return value && *value == std::floor(*value);
}

}  // namespace kith::input
