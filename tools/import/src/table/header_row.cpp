// Where a table begins. No line that could be a row is skipped, or taken for a header, unasked.
#include <fmt/format.h>

#include <algorithm>

#include "kith/messages.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

using Lines = std::span<const Line>;

size_t count_filled(const Cells& cells) {
  return cells.size() - static_cast<size_t>(std::ranges::count(cells, std::string()));
}

/// Whether it fills the rows' columns, with numbers where they have numbers.
bool could_be_row(const Line& line, const Sample& rows) {
  if (line.cells.size() != rows.width() || count_filled(line.cells) < 2) return false;
  for (size_t i = 0; i < line.cells.size(); ++i) {
    if (!is_number(line.cells[i]) && rows.mostly(i, is_number)) return false;
  }
  return true;
}

/// R's header has no cell above the rows' names.
bool is_short_header(const Line& line, const Sample& rows) {
  return line.text.starts_with('"') && line.cells.size() + 1 == rows.width() &&
         std::ranges::none_of(line.cells, is_number);
}

/// Whether the line names every column that is needed, and not by chance.
bool is_named_header(const InputFile& file, const Line& line, Lines above, const Sample& rows,
                     char delimiter) {
  const Cells& cells = line.cells;
  const size_t named = count_named_roles(file, cells);
  const bool fits = rows.rows.empty() || cells.size() == rows.width();
  // Any sentence can have the words "from" and "to" in it.
  if (line.comment) return fits && sample_of(above).width() != cells.size();
  if (!fits && delimiter == ' ' && !is_column_name(file, cells[0])) return false;
  if (!rows.rows.empty() && count_named_roles(file, rows.rows[0]) > named) return false;

  // A row may have such names as its values: `member` among roles, or users called u and v.
  const auto is_letter = [](const std::string& cell) { return cell.size() == 1; };
  const bool are_letters = std::ranges::all_of(cells, is_letter);
  if (file.options.header || (named > 1 && !are_letters)) return true;
  const auto is_value = [&](const std::string& cell) {
    if (are_letters) return rows.contains(cell);
    const auto column = static_cast<size_t>(&cell - cells.data());
    return is_column_name(file, cell) && std::ranges::any_of(rows.rows, [&](const Cells& row) {
             return column < row.size() && row[column] == cell && row != cells;
           });
  };
  const auto is_full = [&](const Line& other) {
    return !other.comment && count_filled(other.cells) >= std::max<size_t>(cells.size(), 2);
  };
  return (fits || count_filled(cells) > 1) && std::ranges::none_of(cells, is_value) &&
         std::ranges::none_of(above, is_full);
}

/// The first such line, or else the last such comment.
std::optional<TableStart> find_named_header(const InputFile& file, const Head& head, Position start,
                                            char delimiter) {
  constexpr int kMostCandidates = 8;
  const std::vector<Line> lines = head.lines(start, {delimiter});
  std::optional<TableStart> found;
  for (size_t i = 0, candidates = 0; i < lines.size() && candidates < kMostCandidates; ++i) {
    if (count_named_roles(file, lines[i].cells) == 0) continue;
    ++candidates;
    Line line = lines[i];
    const Lines above = Lines(lines).first(i);
    const Sample rows = sample_of(Lines(lines).subspan(i + 1));
    if (line.comment && line.cells[0].empty() && line.cells.size() == rows.width() + 1)
      line.cells.erase(line.cells.begin());
    if (!is_named_header(file, line, above, rows, delimiter)) continue;
    found = {{delimiter}, line, true, sample_of(above).rows.size()};
    if (line.comment) continue;
    const auto is_row = [&](const Line& other) {
      return !other.comment && count_filled(other.cells) == line.cells.size() &&
             could_be_row(other, rows);
    };
    if (file.options.header || std::ranges::none_of(above, is_row)) break;
    file.refuse(
        "line {} looks like a header, but there are rows above it. Move it to the top, skip those "
        "rows with `header=TABLE=yes`, or make it a row with `header=TABLE=no`",
        line.start.line);
  }
  return found;
}

/// A title has one cell, or words where the rows have ids. A line of counts has whole numbers.
bool is_title(const InputFile& file, const Cells& cells, const Sample& rows) {
  if (rows.width() < 2) return false;
  if (cells.size() == 1 || (count_filled(cells) == 1 && !is_number(cells[0]))) return true;
  if (cells.size() == rows.width()) return false;
  if (!is_number(cells[0])) {
    const auto is_name = [&](const std::string& cell) { return is_column_name(file, cell); };
    return rows.mostly(0, is_number) && !std::ranges::all_of(cells, is_name);
  }
  const auto is_as_wide = [&](const Cells& row) { return row.size() == rows.rows[0].size(); };
  if (!std::ranges::all_of(cells, is_whole_number)) return false;
  if (file.schema.is_of_map()) return cells.size() == 2;
  return file.schema.kind == TableKind::Friends && std::ranges::all_of(rows.rows, is_as_wide) &&
         (cells.size() == 2 ? rows.rows.size() > 2 && any_number(cells[1]) >= std::ssize(rows.rows)
                            : cells.size() == 3 && cells[0] == cells[1]);
}

/// For a first line that lacks some of the known names. Nothing if it could be either.
std::optional<bool> is_header_line(const InputFile& file, const Line& line, const Sample& rows,
                                   char delimiter) {
  const Cells& cells = line.cells;
  const auto recurs = [&](const std::string& cell) { return !cell.empty() && rows.contains(cell); };
  const auto is_name = [&](const std::string& cell) {
    return is_column_name(file, cell) && !recurs(cell);
  };
  // pandas heads columns that have no names with 0, 1 and so on. SNAP's files begin with that arc.
  const auto is_position = [&](const std::string& cell) {
    return cell == fmt::to_string(&cell - cells.data());
  };
  if (cells.size() > 1 && !rows.rows.empty() && std::ranges::all_of(cells, is_position) &&
      (delimiter == ',' || std::ranges::none_of(cells, recurs))) {
    return std::nullopt;
  }
  if (is_number(cells[0])) return false;
  if (cells[0].empty() && rows.mostly(0, is_whole_number) && !rows.has_repeats(0)) return true;
  if (std::ranges::any_of(cells, is_name)) return true;
  if (std::ranges::any_of(cells, is_number) || std::ranges::any_of(cells, recurs)) return false;
  if (cells.size() == rows.width() && !could_be_row(line, rows)) return true;
  // The first user of lists of friends is in the lists below.
  const auto lists_first = [&](std::string_view list) {
    bool found = false;
    for_each_item(list, true, [&](std::string_view item) { found = found || item == cells[0]; });
    return found;
  };
  if (file.schema.kind == TableKind::Friends && rows.any(1, lists_first)) return false;
  // Ids such as u17 share their letters, and those such as 9f3c01 have many digits.
  const auto letters_of = [](std::string_view id) {
    std::string letters(id);
    std::erase_if(letters, is_ascii_digit);
    return letters;
  };
  const std::string letters = letters_of(cells[0]);
  const size_t digits = cells[0].size() - letters.size();
  const auto is_alike = [&](std::string_view id) { return letters_of(id) == letters; };
  if (digits > 2 || (digits > 0 && (rows.rows.empty() || rows.any(0, is_alike)))) return false;
  return std::nullopt;
}

TableStart find_first_line(const InputFile& file, Lines lines, char delimiter,
                           const Shape* first_part) {
  const std::optional<bool> header = file.options.header;
  const Sample all = sample_of(lines);
  const bool is_numbered = all.mostly(0, is_number);
  const size_t width = all.width();
  for (size_t i = 0, titles = 0;; ++i) {
    const Line& line = lines[i];
    // An id may begin with # or %.
    if (line.comment && (header == true || is_numbered || line.cells.size() != width ||
                         line.text.find_first_not_of(" \t#%") != 1)) {
      continue;
    }
    if (line.comment && !header) {
      file.refuse(
          "line {}, {}, could be a comment or a row. Remove it, or keep it as a row with "
          "`header=TABLE=no`",
          line.start.line, quote(line.text));
    }
    const Sample rows = sample_of(lines.subspan(i + 1));
    if (header != false && is_short_header(line, rows)) return {{delimiter}, line, true, titles};
    if (!line.comment && is_title(file, line.cells, rows)) {
      ++titles;
      continue;
    }
    std::optional<bool> is_header = header;
    if (!is_header && first_part != nullptr && first_part->width == line.cells.size()) {
      // A later part with an unknown header must repeat that of the first.
      const auto is_name = [&](const std::string& cell) { return is_column_name(file, cell); };
      is_header = std::ranges::is_permutation(first_part->names, line.cells) ||
                  (!is_number(line.cells[0]) && std::ranges::any_of(line.cells, is_name));
    }
    if (!is_header) is_header = is_header_line(file, line, rows, delimiter);
    if (is_header) return {{delimiter}, line, *is_header, titles};
    file.refuse(
        "line {}, {}, could be a header or a row; say which with `header=TABLE=yes` or "
        "`header=TABLE=no`",
        line.start.line, quote(line.text));
  }
}

}  // namespace

std::optional<TableStart> find_table_start(const InputFile& file, const Head& head, Position start,
                                           std::optional<char> delimiter, const Shape* first_part) {
  if (file.options.verbatim && file.options.header != false) {
    const size_t mark = head.bytes.find_first_of(",\t;|\r\n", start.offset);
    if (!delimiter)
      delimiter = mark < head.bytes.size() && !ends_line(head.bytes[mark]) ? head.bytes[mark] : ',';
    const std::vector<Line> lines = head.lines(start, {*delimiter});
    if (!lines.empty()) return TableStart{{*delimiter}, lines[0], true};
  }
  std::optional<TableStart> named;
  for (const char candidate : delimiter ? std::string(1, *delimiter) : ",\t;| ") {
    if (file.options.header == false || (named && !named->line.comment)) break;
    auto found = find_named_header(file, head, start, candidate);
    if (found && (!named || !found->line.comment)) named = std::move(found);
  }
  if (named) return named;

  if (!delimiter) delimiter = guess_delimiter(file, head.lines(start, {}));
  const std::vector<Line> lines = head.lines(start, {*delimiter});
  const Sample all = sample_of(lines);
  if (all.rows.empty()) return std::nullopt;
  if (file.schema.kind == TableKind::Friends)
    refuse_adjacency_matrix(file, all, head.whole && all.rows.size() < Head::kMostLines);
  return find_first_line(file, lines, *delimiter, first_part);
}

}  // namespace kith::input
