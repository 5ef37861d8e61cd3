#include <fmt/core.h>

#include <algorithm>

#include "engine/src/input/readers/readers.h"
#include "layout/src/model/text.h"

namespace kith::input {
namespace {

bool strip_pair(std::string_view& text, char opening, char closing) {
  if (text.size() < 2 || text.front() != opening || text.back() != closing) return false;
  text = trim(text.substr(1, text.size() - 2));
  return true;
}

/// Splits "a; b", and lists as Python, JSON and PostgreSQL write them: ['a', 'b, c'] and {a,b}.
void split_keyword_list(std::string_view list, std::vector<std::string_view>& keywords) {
  const bool bracketed = strip_pair(list, '[', ']') || strip_pair(list, '{', '}');
  while (!list.empty()) {
    const bool quoted = bracketed && (list[0] == '\'' || list[0] == '"');
    const size_t end = list.find_first_of(";|,\r\n", quoted ? list.find(list[0], 1) : 0);
    std::string_view keyword = trim(list.substr(0, end));
    if (quoted) strip_pair(keyword, list[0], list[0]);
    if (!keyword.empty()) keywords.push_back(keyword);
    list = end == std::string_view::npos ? "" : trim(list.substr(end + 1));
  }
}

/// The column, and any others that differ from it only in a number: keyword1, keyword2, ...
std::vector<size_t> numbered_siblings(const Layout& layout, size_t column) {
  const auto stem = [&](size_t index) {
    const std::string key = name_key(layout.names[index]);
    return key.substr(0, key.find_last_not_of("0123456789") + 1);
  };
  if (layout.names.empty() || stem(column).empty()) return {column};
  std::vector<size_t> columns;
  for (size_t other = 0; other < layout.width; ++other) {
    if (other != layout.column(Role::User) && stem(other) == stem(column)) columns.push_back(other);
  }
  return columns;
}

void warn_of_unsplit_lists(Table& table, size_t column) {
  const auto cells = table.layout().sample.column(column);
  const auto list = std::ranges::find_if(cells, is_list);
  if (list == cells.end()) return;
  table.warn(
      fmt::format("{} was read as one keyword. If it is a list, use --column keywords.keywords={}.",
                  quote(*list), column + 1));
}

}  // namespace

void read_keyword_rows(Table& table, const Sink<KeywordRow>& sink) {
  const Layout& layout = table.layout();
  const size_t user_column = layout.columns.at(Role::User);
  const bool lists = layout.has(Role::KeywordList);
  const size_t first = layout.columns.at(lists ? Role::KeywordList : Role::Keyword);
  // A list that ends the row need not be quoted, though it holds the delimiter.
  const bool open_ended =
      lists && first > user_column && (layout.format == Format::Bare || first + 1 == layout.width);
  const std::vector<size_t> columns = numbered_siblings(layout, first);
  for (const size_t column : columns) table.use(column, lists ? "keywords" : "keyword");
  if (open_ended) table.use_all_from(first);
  if (!lists) warn_of_unsplit_lists(table, first);

  std::vector<std::string_view> keywords;
  const auto take = [&](size_t column) {
    if (lists) return split_keyword_list(table.name(column, kMaxRowBytes), keywords);
    if (const std::string_view keyword = table.name(column); !keyword.empty())
      keywords.push_back(keyword);
  };
  while (table.next()) {
    const std::string_view user = table.id(user_column);
    keywords.clear();
    for (const size_t column : columns) {
      if (!open_ended || column < first) take(column);
    }
    for (size_t column = first; open_ended && column < table.cells(); ++column) take(column);
    if (!table.good()) continue;
    if (keywords.empty()) sink({user, ""});
    for (const std::string_view keyword : keywords)
      sink({user, table.within(kMaxNameBytes, keyword)});
  }
}

}  // namespace kith::input
