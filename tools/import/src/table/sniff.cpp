// The phases that settle a file's shape: format, dialect, header and roles. The readers then settle
// each column's type from the same sample, and no later row changes any of it.
#include "tools/import/src/table/sniff.h"

#include <fmt/format.h>

#include <algorithm>

#include "kith/messages.h"
#include "tools/import/src/bytes/bytes.h"

namespace kith::input {
namespace {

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

/// The rows that have \" and do not split into the table's columns.
size_t count_misfits(const Head& head, const TableStart& table, char escape) {
  Splitter splitter({.delimiter = table.dialect.delimiter, .escape = escape});
  size_t misfits = 0;
  for (std::string_view rest = head.bytes.substr(table.line.start.offset); !rest.empty();) {
    const bool is_row = splitter.split(rest, head.whole) == Splitter::Result::Row;
    const Record& row = splitter.record();
    const std::string_view text = is_row ? row.text : first_line_of(rest);
    if (!is_row && !head.whole) break;
    if (!is_row || row.has_stray_quote || row.cells.size() != table.line.cells.size())
      misfits += text.find("\\\"") != std::string_view::npos ? 1 : 0;
    if (!is_row) break;
    rest.remove_prefix(row.bytes);
  }
  return misfits;
}

/// Quotes are doubled, as RFC 4180 has it, unless backslashes fit the rows better.
char settle_escape(const InputFile& file, const Head& head, const TableStart& table) {
  if (file.options.escape) return *file.options.escape;
  if (head.bytes.find("\\\"") == std::string_view::npos) return '"';
  return count_misfits(head, table, '\\') < count_misfits(head, table, '"') ? '\\' : '"';
}

/// Whether this is a line such as Markdown and psql draw under a header.
bool is_rule(const Cells& cells) {
  return std::ranges::all_of(cells, [](const std::string& cell) {
    return cell.find_first_not_of("-=+: ") == std::string::npos;
  });
}

void lay_out_below_header(Shape& shape, const Head& head, const Line& header, bool verbatim) {
  shape.header_line = header.start.line;
  shape.names = header.cells;
  for (std::string& name : shape.names)
    name.resize(verbatim ? name.size() : without_type(name).size());
  const std::vector<Line> below = head.lines(header.next, shape.dialect);
  const bool ruled = !verbatim && !below.empty() && !below[0].comment && is_rule(below[0].cells);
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

/// Settles the dialect and the header of a plain table. The width stays 0 if there is no row.
void lay_out_table(const InputFile& file, const Head& head, Position start, const Shape* first_part,
                   Shape& shape) {
  std::optional<char> delimiter = take_separator_line(head, start);
  if (file.options.delimiter) delimiter = file.options.delimiter;
  if (file.schema.kind == TableKind::Friends) {
    if (!delimiter && has_lists_after_colons(head, start)) delimiter = ':';
    take_matrix_market_sizes(file, head, start, shape);
  }
  shape.data.offset = start.offset;
  const auto table = find_table_start(file, head, start, delimiter, first_part);
  if (!table) return;
  shape.dialect = table->dialect;
  shape.dialect.escape = settle_escape(file, head, *table);
  if (table->is_header) {
    lay_out_below_header(shape, head, table->line, file.options.verbatim);
  } else {
    shape.begin_rows(head, table->line.start);
    shape.width = shape.sample.rows.empty() ? table->line.cells.size() : shape.sample.width();
    if (first_part != nullptr && first_part->width == shape.width && first_part->header_line != 0)
      shape.names = first_part->names;
  }
  if (table->titles > 0) {
    shape.notes.push_back(fmt::format(
        "What stands above line {} was skipped as a title or a count.", table->line.start.line));
  }
}

}  // namespace

void settle_roles(const InputFile& file, Shape& shape) {
  for (const std::string& name : shape.names) {
    if (name.size() <= kMaxNameBytes) continue;
    refuse_over_limit("{}: the column name {} is longer than {} bytes", file.name, quote(name),
                      kMaxNameBytes);
  }
  assign_columns(file, shape);
  if (file.schema.kind == TableKind::Friends) find_lists_of_friends(file, shape);
}

Shape find_shape(const InputFile& file, std::string_view bytes, bool whole,
                 const Shape* first_part) {
  const Head head{bytes, whole};
  const Position start{bytes.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0};
  Shape shape;
  if (!lay_out_known_format(file, head, start, shape)) {
    refuse_other_formats(file, head, start);
    lay_out_table(file, head, start, first_part, shape);
  }
  // What has no width is empty, or else too large for the limits, which reading it will tell.
  if (shape.width > 0) settle_roles(file, shape);
  return shape;
}

}  // namespace kith::input
