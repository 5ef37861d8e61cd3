#include "tools/import/src/roads/road_formats.h"

#include <algorithm>
#include <charconv>
#include <vector>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/bytes/encoding.h"
#include "tools/import/src/table/columns.h"
#include "tools/import/src/table/first_lines.h"

namespace kith::input {
namespace {

constexpr Dialect kWords{' ', false};

void declare(Shape& shape, std::string_view name, std::string_view text) {
  uint64_t value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc())
    shape.declared.emplace(name, value);
}

void begin_words(Shape& shape, Format format, std::string_view comment_marks, const Head& head,
                 Position start) {
  shape.format = format;
  shape.dialect = kWords;
  shape.comment_marks = comment_marks;
  shape.begin_rows(head, start);
  std::erase_if(shape.sample.rows,
                [&](const Cells& row) { return row[0].find_first_of(comment_marks) == 0; });
}

/// DIMACS tags each line: c for a comment, p for the sizes, a for an arc and v for a node.
bool lay_out_dimacs(const Head& head, Position start, std::string_view tag, Shape& shape) {
  size_t rows = 0;
  bool has_sizes = false;
  for (const Line& line : head.lines(start, kWords)) {
    const Cells& cells = line.cells;
    has_sizes = cells[0] == "p" && cells.size() >= 4 && (cells[1] == "sp" || cells[1] == "aux");
    if (has_sizes) {
      declare(shape, cells[1] == "sp" ? kDeclaredRoads : kDeclaredNodes, cells.back());
      break;
    }
    if (cells[0] == "c") continue;
    if (cells[0] != tag || cells.size() != 4) return false;
    ++rows;
  }
  if (!has_sizes && rows < 2) return false;
  begin_words(shape, Format::Dimacs, "cp", head, start);
  shape.width = 4;
  return true;
}

/// Names have spaces in them only where tabs stand between them.
Cells tntp_names(std::string_view header) {
  const char* between = header.find('\t') != std::string_view::npos ? "\t" : " ";
  Cells names;
  for (header.remove_prefix(header.find('~') + 1); !header.empty();) {
    const std::string_view name = take_word(header, between);
    if (!trim(name).empty() && is_utf8(name)) names.emplace_back(trim(name));
  }
  return names;
}

/// TNTP has lines such as "<NUMBER OF LINKS> 76", then comments that begin with ~, of which the
/// last may name the columns. Each row ends with a semicolon.
bool lay_out_tntp(const Head& head, Position start, Shape& shape) {
  const std::vector<Line> lines = head.lines(start, kWords);
  Shape tntp;
  std::string_view header;
  for (const Line& line : lines) {
    const std::string_view text = trim(line.text);
    if (text.starts_with('~')) {
      header = text;
    } else if (const size_t end = text.find('>'); text.starts_with('<') && end < text.size()) {
      declare(tntp, fold(text.substr(1, end - 1)), trim(text.substr(end + 1)));
    } else if (!line.comment) {
      break;
    }
  }
  if (!tntp.declared.contains(kDeclaredRoads) && !tntp.declared.contains(kDeclaredNodes))
    return false;
  begin_words(tntp, Format::Tntp, "<~", head, start);
  tntp.width = std::max<size_t>(tntp.sample.width(), 2);
  Cells names = tntp_names(header);
  if (names.size() + 1 == tntp.width) names.emplace_back(";");
  if (names.size() == tntp.width) tntp.names = std::move(names);
  shape = std::move(tntp);
  return true;
}

}  // namespace

bool lay_out_roads(const Head& head, Position start, Shape& shape) {
  return lay_out_dimacs(head, start, "a", shape) || lay_out_tntp(head, start, shape);
}

bool lay_out_nodes(const Head& head, Position start, Shape& shape) {
  return lay_out_dimacs(head, start, "v", shape);
}

Columns road_columns(Shape& shape) {
  const size_t width = filled_width(shape);
  if (shape.format == Format::Dimacs) return {{Role::From, 1}, {Role::To, 2}, {Role::Length, 3}};
  if (shape.format == Format::Tntp) {
    if (width < 5) return {{Role::From, 0}, {Role::To, 1}};
    return {{Role::From, 0}, {Role::To, 1}, {Role::Length, 3}};
  }
  if (width == 2 || width == 3) {
    shape.format = Format::Bare;
    if (width == 2) return {{Role::From, 0}, {Role::To, 1}};
    return {{Role::From, 0}, {Role::To, 1}, {Role::Length, 2}};
  }
  const bool numbered = shape.sample.rows.size() > 1 && !shape.sample.has_repeats(0);
  if (width != 4 || !(numbered || shape.sample.counts_rows(0)) ||
      shape.sample.mostly(2, is_fraction)) {
    return {};
  }
  shape.format = Format::Cedge;
  return {{Role::From, 1}, {Role::To, 2}, {Role::Length, 3}};
}

Columns node_columns(Shape& shape) {
  if (shape.format == Format::Dimacs) return {{Role::Node, 1}, {Role::X, 2}, {Role::Y, 3}};
  // TNTP's rows end with a semicolon.
  const bool closed = shape.sample.mostly(3, [](std::string_view cell) { return cell == ";"; });
  if (filled_width(shape) != (closed ? 4 : 3) || shape.sample.mostly(0, is_fraction)) return {};
  shape.format = Format::Cnode;
  return {{Role::Node, 0}, {Role::X, 1}, {Role::Y, 2}};
}

}  // namespace kith::input
