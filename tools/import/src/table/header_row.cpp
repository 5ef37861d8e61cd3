#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

using Lines = std::span<const Line>;

size_t count_filled(const Cells& cells) {
  return cells.size() - static_cast<size_t>(std::ranges::count(cells, std::string()));
}

bool has_digit(std::string_view cell) {
  return cell.find_first_of("0123456789") != std::string_view::npos;
}

/// Whether `cells` has numbers where the rows have them, and only there.
bool is_like_rows(const Cells& cells, const Sample& rows) {
  if (cells.size() != rows.width() || std::ranges::none_of(cells, is_number)) return false;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (!cells[i].empty() && is_number(cells[i]) != rows.mostly(i, is_number)) return false;
  }
  return true;
}

/// A line that names every column that is needed.
struct NamedHeader {
  TableStart table;
  /// The best header is no comment, then stands right above rows of its width, then is the
  /// earliest.
  std::tuple<bool, bool, int64_t> merit;
  /// It stands below what look like rows.
  bool misplaced = false;
};

/// Where one name is enough for a header, a row may have it as a value: `member` among roles, or
/// `Person` among labels. Returns the column of such a word, if it is the line's only name.
std::optional<size_t> lone_word(const InputFile& file, const Cells& cells) {
  const auto name = std::ranges::find_if(
      cells, [&](const std::string& cell) { return count_named_roles(file, {cell}) > 0; });
  if (name == cells.end() || name_key(*name).ends_with("id") || count_named_roles(file, cells) > 1)
    return std::nullopt;
  return static_cast<size_t>(name - cells.begin());
}

/// A title leaves most of its cells empty. A header may leave that of an index.
bool is_full(const Line& line, size_t width) {
  return !line.comment && line.cells.size() == width && count_filled(line.cells) > 1 &&
         count_filled(line.cells) + 1 >= width;
}

/// Whether the line is like those around it, and so only happens to spell a name.
bool spells_name_by_chance(const InputFile& file, Lines lines, size_t index, const Sample& rows) {
  const Cells& cells = lines[index].cells;
  const auto column = lone_word(file, cells);
  if (!column) return false;
  const bool recurs = std::ranges::any_of(rows.rows, [&](const Cells& row) {
    return *column < row.size() && row[*column] == cells[*column] && row != cells;
  });
  const bool below_full_line = std::ranges::any_of(
      lines.first(index), [&](const Line& above) { return is_full(above, cells.size()); });
  // Most headers begin with that name.
  if (*column == 0) return recurs && below_full_line;
  return recurs || below_full_line || is_like_rows(cells, rows);
}

std::optional<NamedHeader> as_named_header(const InputFile& file, Lines lines, size_t index,
                                           const Dialect& dialect) {
  if (count_named_roles(file, lines[index].cells) == 0) return std::nullopt;
  Line line = lines[index];
  const Sample rows = sample_of(lines.subspan(index + 1));
  if (spells_name_by_chance(file, lines, index, rows)) return std::nullopt;
  const size_t titles = sample_of(lines.first(index)).rows.size();
  if (line.comment && line.cells[0].empty() && line.cells.size() == rows.width() + 1) {
    line.cells.erase(line.cells.begin());
  }
  const bool fits = rows.rows.empty() || line.cells.size() == rows.width();
  // Any sentence can have the words "from" and "to" in it. R's header is one cell short.
  const bool short_by_one = line.cells.size() + 1 == rows.width() &&
                            (line.text.starts_with('"') || is_column_name(file, line.cells[0]));
  if (!fits && (line.comment || (dialect.delimiter == ' ' && !short_by_one))) return std::nullopt;
  if (line.comment && std::ranges::any_of(lines.first(index), [&](const Line& above) {
        return !above.comment && above.cells.size() == line.cells.size() &&
               count_filled(above.cells) > 1;
      })) {
    return std::nullopt;
  }
  // Users can be called u and v.
  const auto is_in_rows = [&](const std::string& cell) {
    return cell.size() == 1 && !is_number(cell) && rows.contains(cell);
  };
  const auto is_letter = [](const std::string& cell) { return cell.size() == 1; };
  if (!file.options.header && std::ranges::all_of(line.cells, is_letter) &&
      std::ranges::any_of(line.cells, is_in_rows)) {
    return std::nullopt;
  }
  const bool heads_rows =
      rows.rows.empty() ||
      ((fits || rows.rows[0].size() == line.cells.size()) &&
       (count_named_roles(file, rows.rows[0]) < count_named_roles(file, line.cells) ||
        (is_full(line, rows.width()) && lone_word(file, rows.rows[0]))));
  // Of comments, the last is nearest to the rows.
  const auto offset = static_cast<int64_t>(line.start.offset);
  const std::tuple merit(!line.comment, heads_rows, line.comment ? offset : -offset);
  const bool misplaced = std::ranges::any_of(lines.first(index), [&](const Line& above) {
    const auto recurs = [&](const std::string& cell) { return rows.contains(cell); };
    const bool fills_row =
        count_filled(above.cells) == rows.width() && std::ranges::any_of(above.cells, recurs);
    return !above.comment && (fills_row || is_like_rows(above.cells, rows));
  });
  return NamedHeader{{dialect, std::move(line), true, titles}, merit, misplaced};
}

std::optional<TableStart> find_named_header(const InputFile& file, const Head& head, Position start,
                                            std::string_view delimiters) {
  constexpr int kMostCandidates = 8;
  std::optional<NamedHeader> best;
  for (const char delimiter : delimiters) {
    const std::vector<Line> lines = head.lines(start, {delimiter});
    int candidates = 0;
    for (size_t i = 0; i < lines.size() && candidates < kMostCandidates; ++i) {
      auto header = as_named_header(file, lines, i, {delimiter});
      if (!header) continue;
      ++candidates;
      if (!best || header->merit > best->merit) best = std::move(header);
    }
  }
  if (!best) return std::nullopt;
  if (best->misplaced && !file.options.header) {
    file.refuse(
        "line {} looks like a header, but there are rows above it. Move it to the top, skip those "
        "rows with `header=TABLE=yes`, or make it a row with `header=TABLE=no`",
        best->table.line.start.line);
  }
  return std::move(best->table);
}

bool is_title(const InputFile& file, const Line& line, size_t titles, const Sample& rows) {
  const Cells& cells = line.cells;
  if (rows.width() < 2) return false;
  if (cells.size() == 1 || (count_filled(cells) == 1 && !is_number(cells[0]))) return true;
  if (cells.size() == rows.width()) return false;
  if (std::ranges::all_of(cells, is_whole_number)) {
    // A short first row of lists is a row, but rows that all have one width leave counts.
    const bool even = std::ranges::all_of(
        rows.rows, [&](const Cells& row) { return row.size() == rows.rows[0].size(); });
    const bool sizes = cells.size() == 2
                           ? rows.rows.size() > 2 && any_number(cells[1]) >= std::ssize(rows.rows)
                           : cells.size() == 3 && cells[0] == cells[1];
    return titles == 0 &&
           (file.schema.is_of_map() ? cells.size() == 2
                                    : file.schema.kind == TableKind::Friends && even && sizes);
  }
  const auto is_name = [&](const std::string& cell) { return is_column_name(file, cell); };
  return !is_number(cells[0]) && rows.mostly(0, is_number) &&
         static_cast<size_t>(std::ranges::count_if(cells, is_name)) < cells.size();
}

/// As R, Spark, pandas and spreadsheets name columns that have none: V1, _c0, 0 or Column1.
bool has_made_up_names(const Cells& cells, const Sample& rows) {
  const auto stem_of = [](std::string_view cell) {
    return cell.substr(0, cell.find_last_not_of("0123456789") + 1);
  };
  const std::string_view stem = stem_of(cells[0]);
  const size_t first = stem.empty() || stem == "_c" ? 0 : 1;
  if (first == 1 && stem != "V" && stem != "X" && stem != "Column") return false;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (cells[i] != fmt::format("{}{}", stem, first + i)) return false;
  }
  return cells.size() > 1 && !rows.rows.empty() &&
         std::ranges::none_of(rows.column(0), [&](auto cell) {
           return stem.empty() ? is_number(cell) : stem_of(cell) == stem;
         });
}

/// R's header has no cell above the rows' names, and so could pass for a title.
bool heads_named_rows(Lines lines, const Sample& rows) {
  const Line& line = lines[0];
  if (line.comment || lines.size() < 2 || line.cells.size() < 2 ||
      line.cells.size() + 1 != rows.width() || !rows.mostly(0, is_number)) {
    return false;
  }
  const bool quoted = line.text.starts_with('"') && line.text.ends_with('"') &&
                      lines[1].text.starts_with('"') && std::ranges::none_of(line.cells, is_number);
  return quoted || (!is_number(line.cells[0]) && has_made_up_names(line.cells, rows));
}

/// For a first line that lacks some of the known names.
bool is_header_line(const InputFile& file, const Line& line, const Sample& rows) {
  const Cells& cells = line.cells;
  const auto recurs = [&](const std::string& cell) { return !cell.empty() && rows.contains(cell); };
  const auto is_name = [&](const std::string& cell) {
    return is_column_name(file, cell) && !recurs(cell);
  };
  if (cells[0].empty() && rows.mostly(0, is_whole_number) && !rows.has_repeats(0) &&
      (rows.counts_rows(0) || count_filled(cells) + 1 == cells.size()))
    return true;
  if (has_made_up_names(cells, rows)) return true;
  if (is_number(cells[0])) return false;
  if (std::ranges::any_of(cells, is_name)) return true;
  if (std::ranges::any_of(cells, is_number) || std::ranges::any_of(cells, recurs)) return false;
  if (file.schema.kind == TableKind::Friends && cells.size() > 1) {
    size_t users = 0;
    for_each_item(cells[1], true, [&](std::string_view item) {
      if (users < 2 && rows.contains(item)) ++users;
    });
    if (users == 2) return false;  // a list of friends
  }
  for (size_t i = 0; i < cells.size(); ++i) {
    if (!cells[i].empty() && rows.mostly(i, is_number)) return true;
  }
  if (has_digit(cells[0]) && (rows.rows.empty() || rows.mostly(0, has_digit))) return false;
  file.refuse(
      "line {}, {}, could be a header or a row; say which with `header=TABLE=yes` or "
      "`header=TABLE=no`",
      line.start.line, quote(line.text));
}

/// Whether a comment at the top could as well be a row whose id begins with # or %.
bool could_be_row(const Line& comment, const Sample& rows) {
  const std::string_view text = comment.text;
  if (text.size() < 2 || text.substr(1, 1).find_first_of(" \t#%") == 0) return false;
  return comment.cells.size() == rows.width() && !rows.mostly(0, is_number);
}

}  // namespace

std::optional<TableStart> find_table_start(const InputFile& file, const Head& head, Position start,
                                           std::optional<char> delimiter, const Shape* first_part) {
  if (file.options.header.value_or(true)) {
    const std::string delimiters = delimiter ? std::string(1, *delimiter) : ",\t;| ";
    if (auto table = find_named_header(file, head, start, delimiters)) return table;
  }
  const Dialect dialect{delimiter ? *delimiter : guess_delimiter(file, head.lines(start, {}))};
  const std::vector<Line> lines = head.lines(start, dialect);
  const Sample all = sample_of(lines);
  if (all.rows.empty()) return std::nullopt;
  if (file.schema.kind == TableKind::Friends)
    refuse_adjacency_matrix(file, all, head.whole && all.rows.size() < Head::kMostLines);

  size_t titles = 0;
  for (size_t i = 0;; ++i) {
    const Line& line = lines[i];
    if (line.comment && (file.options.header == true || !could_be_row(line, all))) continue;
    if (line.comment && !file.options.header) {
      file.refuse(
          "line {}, {}, could be a comment or a row. Remove it, or keep it as a row with "
          "`header=TABLE=no`",
          line.start.line, quote(line.text));
    }
    const Sample rows = sample_of(Lines(lines).subspan(i + 1));
    if (file.options.header != false && heads_named_rows(Lines(lines).subspan(i), rows))
      return TableStart{dialect, line, true, titles};
    if (!line.comment && is_title(file, line, titles, rows)) {
      ++titles;
      continue;
    }
    // A later part with an unknown header must repeat that of the first.
    const auto is_header = [&] {
      if (first_part == nullptr || first_part->width != line.cells.size())
        return is_header_line(file, line, rows);
      return std::ranges::is_permutation(first_part->names, line.cells) ||
             std::ranges::any_of(line.cells, [&](const std::string& cell) {
               return is_column_name(file, cell) && !is_number(line.cells[0]);
             });
    };
    return TableStart{dialect, line, file.options.header ? *file.options.header : is_header(),
                      titles};
  }
}

}  // namespace kith::input
