#include <algorithm>

#include "engine/src/ingest/row_checker.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/readers/readers.h"

namespace kith::input {
namespace {

constexpr Flaw kLongWhenFolded{"a keyword of over 1,024 bytes once its letter case is folded"};

/// The column, and any others that differ from it only in a number: keyword1, keyword2, ...
std::vector<size_t> numbered_siblings(const Shape& shape, size_t column) {
  const auto stem = [&](size_t index) {
    const std::string key = name_key(shape.names[index]);
    return key.substr(0, key.find_last_not_of("0123456789") + 1);
  };
  if (shape.names.empty() || stem(column).empty()) return {column};
  std::vector<size_t> columns;
  for (size_t other = 0; other < shape.width; ++other) {
    if (other != shape.column(Role::User) && stem(other) == stem(column)) columns.push_back(other);
  }
  return columns;
}

/// Refuses cells that may not be meant as plain keywords, unless the caller has mapped the column.
void refuse_odd_keywords(Table& table, size_t column, bool lists) {
  if (table.is_mapped(Role::Keyword) || table.is_mapped(Role::KeywordList)) return;
  const Shape& shape = table.shape();
  for (const std::string_view cell : shape.sample.column(column)) {
    if (!lists && (is_list(cell) || is_written_list(cell))) {
      table.file().refuse(
          "{0} could be a list or one keyword. Say which with `column=TABLE.keywords={1}` for "
          "lists, or `column=TABLE.keyword={1}`",
          quote(cell), column + 1);
    }
    if (shows_notation(cell) && !is_written_list(cell) && !(lists && cell[0] == '[')) {
      table.file().refuse(
          "{} looks like a program's notation. Write the keyword as plain text, or take it as it "
          "stands with `column=TABLE.{}={}`",
          quote(cell), lists ? "keywords" : "keyword", column + 1);
    }
  }
  if (shape.format == Format::Bare && !shape.sample.mostly(column, is_number) &&
      shape.sample.mostly(column + 1, is_number)) {
    table.file().refuse(
        "the numbers in column {} could be keywords, or weights or counts. Use "
        "`column=TABLE.user=1` with `column=TABLE.keyword=2` to leave them out, or with "
        "`column=TABLE.keywords=2` to keep them",
        column + 2);
  }
}

}  // namespace

void read_keyword_rows(Table& table, RowSink& sink) {
  const Shape& shape = table.shape();
  const size_t user_column = shape.columns.at(Role::User);
  const size_t first =
      shape.columns.at(shape.has(Role::KeywordList) ? Role::KeywordList : Role::Keyword);
  const bool has_lists =
      shape.has(Role::KeywordList) || shape.type_of(first) == CellType::List ||
      (!table.is_mapped(Role::Keyword) && shape.sample.mostly(first, is_written_list));
  const std::vector<size_t> columns = numbered_siblings(shape, first);
  std::vector<ListColumn> lists;
  for (const size_t column : columns) {
    if (has_lists) lists.emplace_back(table, user_column, column, "keywords", false);
    if (!has_lists) table.use(column, "keyword");
  }
  refuse_odd_keywords(table, first, has_lists);

  std::vector<std::string_view> singles;
  std::string spelled;
  std::string_view user;
  bool has_any = false;
  const ItemSink add = [&](std::string_view keyword) {
    has_any = true;
    sink.add_keyword(user, plain_label(keyword, spelled));
  };
  const ItemSink check = [&](std::string_view keyword) {
    if (is_too_long_folded(keyword)) table.reject(kLongWhenFolded, keyword);
  };
  while (table.next()) {
    user = table.id(user_column);
    singles.clear();
    for (ListColumn& list : lists) list.read();
    for (size_t i = 0; i < columns.size() && !has_lists; ++i) {
      // Where there is a column for each of several keywords, most users leave some unfilled.
      const std::string_view keyword = table.name(columns[i]);
      if (!keyword.empty() && (i == 0 || !is_missing_mark(keyword))) singles.push_back(keyword);
    }
    for (const ListColumn& list : lists) list.for_each(check);
    std::ranges::for_each(singles, std::cref(check));
    if (!table.good()) continue;
    if (sink.learns_keywords && is_marked_learnt(table)) {
      sink.add_keyword(user, "");
      continue;
    }
    has_any = false;
    for (const ListColumn& list : lists) list.for_each(add);
    std::ranges::for_each(singles, std::cref(add));
    if (!has_any) sink.add_keyword(user, "");
  }
}

}  // namespace kith::input
