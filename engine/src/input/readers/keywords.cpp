#include <fmt/format.h>

#include <algorithm>

#include "engine/src/input/cells/spelling.h"
#include "engine/src/input/readers/list_column.h"
#include "engine/src/input/readers/readers.h"
#include "layout/src/model/text.h"

namespace kith::input {
namespace {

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

void warn_of_odd_keywords(Table& table, size_t column, bool lists) {
  const Shape& shape = table.shape();
  const auto cells = shape.sample.column(column);
  const auto odd = std::ranges::find_if(cells, [&](std::string_view cell) {
    return lists ? shows_notation(cell) && !is_written_list(cell) && cell[0] != '['
                 : is_list(cell) || shows_notation(cell) || is_missing_mark(cell);
  });
  if (odd != cells.end() && (is_list(*odd) || is_written_list(*odd)) && !lists) {
    table.warn(fmt::format(
        "{} was read as one keyword. If it is a list, use --column keywords.keywords={}.",
        quote(*odd), column + 1));
  } else if (odd != cells.end()) {
    table.warn(
        fmt::format("{} was read as it stands, but looks like a program's escape, or its "
                    "mark for a missing value.",
                    quote(*odd)));
  }
  if (shape.format == Format::Bare && !shape.sample.mostly(column, is_number) &&
      shape.sample.mostly(column + 1, is_number)) {
    table.warn(
        fmt::format("The numbers in column {} were read as keywords. If they are weights or "
                    "counts, use --column keywords.user=1 --column keywords.keyword=2.",
                    column + 2));
  }
}

}  // namespace

void read_keyword_rows(Table& table, const Sink<KeywordRow>& sink) {
  const Shape& shape = table.shape();
  const size_t user_column = shape.columns.at(Role::User);
  const size_t first =
      shape.columns.at(shape.has(Role::KeywordList) ? Role::KeywordList : Role::Keyword);
  const bool has_lists =
      shape.has(Role::KeywordList) || (!table.subject().options.columns.contains("keyword") &&
                                       shape.sample.mostly(first, is_written_list));
  const std::vector<size_t> columns = numbered_siblings(shape, first);
  std::vector<ListColumn> lists;
  for (const size_t column : columns) {
    if (has_lists) lists.emplace_back(table, user_column, column, "keywords", false);
    if (!has_lists) table.use(column, "keyword");
  }
  warn_of_odd_keywords(table, first, has_lists);

  std::vector<std::string_view> singles;
  std::string spelled;
  std::string_view user;
  bool has_any = false;
  const ItemSink add = [&](std::string_view keyword) {
    has_any = true;
    sink({user, plain_label(keyword, spelled)});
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
    if (!table.good()) continue;
    has_any = false;
    for (const ListColumn& list : lists) list.for_each(add);
    std::ranges::for_each(singles, std::cref(add));
    if (!has_any) sink({user, ""});
  }
}

}  // namespace kith::input
