
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/bytes/bytes.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

void refuse_documents(const InputFile& file, std::string_view text) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 15> kMarks = {{
      {"{\"", "JSON"},
      {"[{", "JSON"},
      {"[[", "JSON"},
      {"<?xml", "XML"},
      {"<osm", "OpenStreetMap, which only `roads` takes"},
      {"<!doctype", "a web page"},
      {"<html", "a web page"},
      {"graph[", "GML"},
      {"nodedef>", "GDF"},
      {"digraph{", "Graphviz's DOT"},
      {"strictgraph", "Graphviz's DOT"},
      {"<graphml", "GraphML"},
      {"*network", "a Pajek network"},
      {"*vertices", "a Pajek network"},
      {"versionhttps://git-lfs", "a Git LFS pointer"},
  }};
  std::string start(text.substr(0, 64));
  std::erase_if(start, [](unsigned char c) { return c <= ' ' || c >= 0x80; });
  start = fold(start);
  for (const auto& [mark, what] : kMarks) {
    if (start.starts_with(mark)) file.refuse("this is not a table but {}", what);
  }
}

/// Excel's first line "sep=;".
std::optional<char> take_separator_line(const Head& head, Position& start) {
  for (const std::string_view opening : {"sep=", "SEP=", "\"sep="}) {
    const std::string_view rest = head.bytes.substr(start.offset);
    const size_t end = rest.find_first_of("\r\n");
    if (!rest.starts_with(opening) || end != opening.size() + (opening[0] == '"' ? 2 : 1)) continue;
    start.offset += end;  // the line end remains, as an empty line
    return rest[opening.size()];
  }
  return std::nullopt;
}

/// Whether this is a line such as Markdown and psql draw under a header.
bool is_rule(const Cells& cells) {
  return std::ranges::all_of(cells, [](const std::string& cell) {
    return cell.find_first_not_of("-=+: ") == std::string::npos;
  });
}

void lay_out_below_header(Shape& shape, const Head& head, const Line& header) {
  shape.header_line = header.start.line;
  shape.names = header.cells;
  for (std::string& name : shape.names) name.resize(without_type(name).size());
  const std::vector<Line> below = head.lines(header.next, shape.dialect);
  const bool ruled = !below.empty() && !below[0].comment && is_rule(below[0].cells);
  shape.begin_rows(head, ruled ? below[0].next : header.next);

  // R writes the rows' names in quotes, and nothing above them. They are the rows' first numbers,
  // which filtering and sorting leave with gaps and out of order.
  const Sample& sample = shape.sample;
  const bool quoted =
      header.text.starts_with('"') && !below.empty() &&
      (below[0].text.starts_with('"') || (sample.rows.size() > 2 && sample.counts_rows(0)));
  if (quoted && sample.width() == shape.names.size() + 1 && !sample.has_repeats(0) &&
      sample.mostly(0, is_number) && !sample.column(shape.names.size()).empty()) {
    shape.names.emplace(shape.names.begin());
  }
  shape.width = shape.names.size();
}

void check_names(const InputFile& file, const Cells& names) {
  for (const std::string& name : names) {
    if (name.size() <= kMaxNameBytes) continue;
    refuse_over_limit("{}: the column name {} is longer than {} bytes", file.name, quote(name),
                      kMaxNameBytes);
  }
}

std::string delimiter_in_words(char delimiter) {
  static constexpr std::array kNames = {"commas", "semicolons", "tabs", "spaces"};
  const size_t known = std::string_view(",;\t ").find(delimiter);
  return known < kNames.size() ? kNames.at(known) : "divided by " + quote({&delimiter, 1});
}

std::string header_in_words(const Shape& shape) {
  static constexpr std::array<std::string_view, 9> kFormats = {
      "no header",           "no header",          "no header (SNAP)", "no header (Foursquare)",
      "no header (.cnode)",  "no header (.cedge)", "DIMACS",           "TNTP",
      "NetworkX's edge list"};
  if (shape.header_line != 0) return fmt::format("header on line {}", shape.header_line);
  if (!shape.names.empty() && shape.format < Format::Tntp) return "the first part's header";
  return std::string(kFormats.at(static_cast<size_t>(shape.format)));
}

}  // namespace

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

Shape find_shape(const InputFile& file, std::string_view bytes, bool whole,
                 const Shape* first_part) {
  const Head head{bytes, whole};
  Position start{bytes.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0};
  refuse_documents(file, bytes);
  std::optional<char> delimiter = take_separator_line(head, start);
  if (file.options.delimiter) delimiter = file.options.delimiter;

  Shape shape;
  if (lay_out_map(file.schema.kind, head, start, shape)) {
    assign_columns(file, shape);
    return shape;
  }
  const bool of_friends = file.schema.kind == TableKind::Friends;
  if (of_friends && file.options.columns.empty() && lay_out_edges_with_data(head, start, shape)) {
    check_names(file, shape.names);
    return shape;
  }
  if (of_friends && !delimiter && has_lists_after_colons(head, start)) delimiter = ':';
  if (of_friends) take_matrix_market_sizes(file, head, start, shape);
  const std::optional<TableStart> table =
      find_table_start(file, head, start, delimiter, first_part);
  if (!table) {
    // What remains is empty, or else too large for the limits, which reading it will tell.
    shape.data.offset = start.offset;
    return shape;
  }
  shape.dialect = table->dialect;
  if (table->is_header) {
    lay_out_below_header(shape, head, table->line);
  } else {
    shape.begin_rows(head, table->line.start);
    shape.width = shape.sample.rows.empty() ? table->line.cells.size() : shape.sample.width();
    if (first_part != nullptr && first_part->width == shape.width && !first_part->dialect.keys)
      shape.names = first_part->names;
  }
  if (table->titles > 0) {
    shape.notes.push_back(fmt::format(
        "What stands above line {} was skipped as a title or a count.", table->line.start.line));
  }
  check_names(file, shape.names);
  assign_columns(file, shape);
  if (of_friends) find_lists_of_friends(file, shape);
  return shape;
}

std::string read_as(std::string_view compression, std::string_view encoding, const Shape& shape,
                    bool decimal_comma) {
  if (shape.width == 0) return "empty";
  return fmt::format("{}{}{}, {}{}, {}", compression, compression.empty() ? "" : ", ", encoding,
                     delimiter_in_words(shape.dialect.delimiter),
                     decimal_comma ? ", decimal commas" : "", header_in_words(shape));
}

void describe_columns(const Shape& shape, const Cells& roles, FileReport& report) {
  for (size_t column = shape.format == Format::Dimacs ? 1 : 0; column < roles.size(); ++column) {
    const bool named = column < shape.names.size() && !shape.names[column].empty();
    if (!roles[column].empty()) {
      report.columns.push_back({roles[column], shape.name_of(column)});
    } else if (named || !shape.sample.column(column).empty()) {
      report.ignored_columns.push_back(shape.name_of(column));
    }
  }
}

}  // namespace kith::input
