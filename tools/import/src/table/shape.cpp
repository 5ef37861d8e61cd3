#include <array>
#include <cmath>
#include <map>

#include "kith/messages.h"
#include "tools/import/src/table/sniff.h"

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

std::optional<size_t> Shape::column(Role role) const {
  const auto found = columns.find(role);
  if (found == columns.end()) return std::nullopt;
  return found->second;
}

std::string Shape::name_of(size_t column) const {
  const bool named = column < names.size() && !names[column].empty();
  return named ? names[column] : fmt::format("column {}", column + 1);
}

void Shape::begin_rows(const Head& head, Position start) {
  data = start;
  sample = head.sample(start, dialect);
}

void InputFile::refuse_with(fmt::string_view message, fmt::format_args args) const {
  constexpr std::string_view kMark = "TABLE";
  std::string text(message.data(), message.size());
  for (size_t at = 0; (at = text.find(kMark, at)) != std::string::npos;) {
    text.replace(at, kMark.size(), schema.name);
  }
  refuse_input("{}{}: {}", name, line == 0 ? "" : fmt::format(":{}", line),
               fmt::vformat(text, args));
}

std::string layout_in_words(const Shape& shape, bool decimal_comma) {
  static constexpr std::array kDelimiterNames = {"commas", "semicolons", "tabs", "spaces"};
  static constexpr std::array kFormats = {"no header",
                                          "no header",
                                          "no header (SNAP)",
                                          "no header (Foursquare)",
                                          "no header (.cnode)",
                                          "no header (.cedge)",
                                          "DIMACS",
                                          "TNTP",
                                          "NetworkX's edge list",
                                          "METIS",
                                          "JSON Lines",
                                          "typed columns"};
  std::string header = kFormats.at(static_cast<size_t>(shape.format));
  if (shape.format > Format::Tntp) return header;
  if (!shape.names.empty() && shape.format < Format::Tntp) header = "the first part's header";
  if (shape.header_line != 0) header = fmt::format("header on line {}", shape.header_line);
  const char delimiter = shape.dialect.delimiter;
  const size_t known = std::string_view(",;\t ").find(delimiter);
  return fmt::format("{}{}{}, {}",
                     known < kDelimiterNames.size() ? kDelimiterNames.at(known)
                                                    : "divided by " + quote({&delimiter, 1}),
                     shape.dialect.escape == '"' ? "" : ", backslashes before quotes",
                     decimal_comma ? ", decimal commas" : "", header);
}

}  // namespace kith::input
