
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "engine/src/common/word_lists.h"
#include "storage/src/base/parse_number.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/cells/cells.h"

namespace kith::input {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
constexpr std::string_view kDividers = ";|,\r\n";
constexpr std::string_view kDividersAndSpaces = ";|,\r\n \t";

bool is_quote(char c) { return c == '\'' || c == '"'; }

void skip_all(std::string_view& text, std::string_view marks) {
  text.remove_prefix(std::min(text.find_first_not_of(marks), text.size()));
}

/// What stands between a list's brackets, or nothing if it has none.
std::optional<std::string_view> inside_brackets(std::string_view cell) {
  // From R, Python, NumPy and Spark.
  constexpr WordList kCalls{
      "c list set frozenset array Array List ArrayBuffer ArraySeq WrappedArray"};
  if (cell == "character(0)" || cell == "integer(0)") return "";
  if (cell.size() < 2) return std::nullopt;
  if ((cell[0] == '[' && cell.back() == ']') || (cell[0] == '{' && cell.back() == '}'))
    return trim(cell.substr(1, cell.size() - 2));
  const size_t open = cell.back() == ')' ? cell.find('(') : kNowhere;
  if (open == kNowhere) return std::nullopt;
  const std::string_view inner = trim(cell.substr(open + 1, cell.size() - open - 2));
  if (open == 0) {
    // A tuple, unless it is a remark such as (none), or (a), (b).
    const bool tuple = inner.empty() || is_quote(inner[0]) ||
                       (inner.find(',') != kNowhere && inner.find(')') == kNowhere);
    return tuple ? std::optional(inner) : std::nullopt;
  }
  if (!kCalls.has(cell.substr(0, open))) return std::nullopt;
  const size_t close = inner.find_last_of("]}");
  const bool wraps_list = close != kNowhere && (inner[0] == '[' || inner[0] == '{');
  return wraps_list ? trim(inner.substr(1, close - 1)) : inner;
}

/// Takes a quoted text off the front, and returns what its quotes hold.
std::optional<std::string_view> take_quoted_item(std::string_view& text) {
  for (size_t i = 1; i < text.size(); i += text[i] == '\\' ? 2 : 1) {
    if (text[i] != text[0]) continue;
    const std::string_view item = text.substr(1, i - 1);
    text.remove_prefix(i + 1);
    return item;
  }
  return std::nullopt;
}

/// Takes \xe9, \u00e9 or \U000000e9 off the front.
std::optional<int32_t> take_code(std::string_view& text) {
  if (text.size() < 2 || text[0] != '\\') return std::nullopt;
  const size_t size = text[1] == 'x' ? 4 : text[1] == 'u' ? 6 : text[1] == 'U' ? 10 : kNowhere;
  if (size > text.size()) return std::nullopt;
  const auto code = parse_number<uint32_t>(text.substr(2, size - 2), 16);
  if (!code || *code > 0x10ffff) return std::nullopt;
  text.remove_prefix(size);
  return static_cast<int32_t>(*code);
}

/// Undoes the escapes of Python and JSON. Returns false for one that spells no letter.
bool unescape(std::string_view text, std::string& plain) {
  plain.clear();
  while (!text.empty()) {
    if (auto code = take_code(text)) {
      // JSON writes a letter past U+FFFF as two halves.
      const auto low = (*code >> 10) == 0x36 ? take_code(text) : std::nullopt;
      if (low && (*low >> 10) == 0x37) code = 0x10000 + ((*code & 0x3ff) << 10) + (*low & 0x3ff);
      if (!utf8proc_codepoint_valid(*code)) return false;
      std::array<utf8proc_uint8_t, 4> bytes{};
      plain.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(*code, bytes.data()));
      continue;
    }
    constexpr std::string_view kEscaped = "\\'\"/ntr";
    constexpr std::string_view kMeant = "\\'\"/   ";
    const size_t escape = text[0] == '\\' && text.size() > 1 ? kEscaped.find(text[1]) : kNowhere;
    plain += escape == kNowhere ? text[0] : kMeant[escape];
    text.remove_prefix(escape == kNowhere ? 1 : 2);
  }
  return true;
}

/// Takes one value off the front: 'a', u'a', np.int64(5), or bare text up to one of `ends`.
std::optional<std::string_view> take_value(std::string_view& text, std::string_view ends,
                                           bool& quoted) {
  const bool wrapped = text.starts_with("np.") && text.substr(0, 16).find('(') != kNowhere;
  if (wrapped) text.remove_prefix(text.find('(') + 1);
  if (text.size() > 2 && text[0] == 'u' && is_quote(text[1])) text.remove_prefix(1);
  quoted = !text.empty() && is_quote(text[0]);
  std::optional<std::string_view> value;
  if (quoted) {
    value = take_quoted_item(text);
  } else {
    value = text.substr(0, text.find_first_of(wrapped ? ")" : ends));
    text.remove_prefix(value->size());
    value = trim(*value);
  }
  if (wrapped && text.starts_with(')')) text.remove_prefix(1);
  return value;
}

/// Whether bare items would be pieces of a structure that is not known: a call, a map, or brackets
/// with a divider inside them.
bool has_unknown_structure(std::string_view list) {
  static constexpr auto kMarks = std::to_array<std::string_view>({"(['", "({'", "='"});
  if (std::ranges::any_of(kMarks, [&](auto mark) { return list.find(mark) != kNowhere; }))
    return true;
  size_t depth = 0;
  bool divided = false;
  for (const char c : list) {
    if (c == '(' || c == '[' || c == '{') ++depth;
    if (depth > 0 && kDividers.find(c) != kNowhere) divided = true;
    if (depth == 0 || (c != ')' && c != ']' && c != '}')) continue;
    if (divided) return true;
    --depth;
  }
  return false;
}

/// The items between a list's brackets.
bool for_each_written_item(std::string_view list, bool spaces_divide, const ItemSink& sink) {
  // NumPy puts no commas between numbers.
  spaces_divide = spaces_divide || list.find_first_not_of("0123456789. \r\n") == kNowhere;
  std::string plain;
  for (skip_all(list, kDividersAndSpaces); !list.empty(); skip_all(list, kDividersAndSpaces)) {
    const bool nested = list[0] == '[' || list[0] == '{' || list.starts_with("('") ||
                        list.starts_with("b'") || list.starts_with("...");
    bool quoted = false;
    const auto item = take_value(list, spaces_divide ? kDividersAndSpaces : kDividers, quoted);
    if (nested || !item || (!list.empty() && kDividersAndSpaces.find(list[0]) == kNowhere))
      return false;
    if (!quoted && (item->find(" -> ") != kNowhere || has_unknown_structure(*item))) return false;
    if (quoted && !unescape(*item, plain)) return false;
    const std::string_view text = quoted ? trim(plain) : *item;
    if (!text.empty() && (quoted || !is_missing_mark(text))) sink(text);
  }
  return true;
}

bool opens_quoted_list(std::string_view cell) {
  const size_t quote = cell.find_first_not_of("[{(c ");
  return quote != kNowhere && is_quote(cell[quote]) &&
         cell.substr(0, quote).find_first_of("[{(") != kNowhere;
}

}  // namespace

bool is_written_list(std::string_view cell) {
  const auto inner = inside_brackets(cell);
  return inner && (inner->empty() || inner->find_first_of("'\",") != kNowhere ||
                   inner->find_first_not_of("0123456789. \r\n") == kNowhere);
}

bool for_each_item(std::string_view cell, bool spaces_divide, const ItemSink& sink) {
  if (const auto inner = inside_brackets(cell))
    return for_each_written_item(*inner, spaces_divide, sink);
  if (opens_quoted_list(cell)) return false;
  if (cell.size() > 1 && is_quote(cell[0]) && cell.back() == cell[0] &&
      for_each_written_item(cell, false, [](std::string_view) {})) {
    return for_each_written_item(cell, false, sink);
  }
  if (has_unknown_structure(cell)) return false;
  const std::string_view dividers = spaces_divide ? kDividersAndSpaces : kDividers;
  for (skip_all(cell, kDividersAndSpaces); !cell.empty(); skip_all(cell, kDividersAndSpaces)) {
    sink(trim(take_word(cell, dividers)));
  }
  return true;
}

void add_written_item(std::string& list, std::string_view item) {
  list += list.ends_with('[') ? "\"" : ", \"";
  for (const char c : item) list.append(c == '"' || c == '\\' ? 1 : 0, '\\') += c;
  list += '"';
}

bool for_each_field(std::string_view cell, const FieldSink& sink) {
  if (!cell.starts_with('{') || !cell.ends_with('}')) return false;
  cell = cell.substr(1, cell.size() - 2);
  for (skip_all(cell, ", "); !cell.empty(); skip_all(cell, ", ")) {
    bool quoted = false;
    const auto key = take_value(cell, ":", quoted);
    if (!key || !cell.starts_with(':')) return false;
    skip_all(cell, ": ");
    // A value with brackets of its own, such as a date or a list, is handed on whole.
    size_t end = 0;
    for (int depth = 0; end < cell.size() && (depth > 0 || cell[end] != ','); ++end) {
      if (std::string_view("([{").find(cell[end]) != kNowhere) ++depth;
      if (std::string_view(")]}").find(cell[end]) != kNowhere) --depth;
    }
    std::optional<std::string_view> value = cell.substr(0, end);
    if (cell.starts_with("np.") || cell.substr(0, 2).find_first_of("'\"") == 0 ||
        cell.starts_with("u'")) {
      value = take_value(cell, ",", quoted);
    } else {
      cell.remove_prefix(end);
    }
    if (!value) return false;
    sink(*key, trim(*value));
  }
  return true;
}

bool is_number_range(std::string_view item) {
  const size_t colon = item.find_first_not_of("0123456789");
  return colon > 0 && colon != kNowhere && colon + 1 < item.size() && item[colon] == ':' &&
         item.find_first_not_of("0123456789", colon + 1) == kNowhere;
}

bool shows_notation(std::string_view cell) {
  static constexpr auto kMarks =
      std::to_array<std::string_view>({"\\u0", "\\u2", "\\ud", "\\xc", "\\xe", "\\\"", "<U+"});
  const bool unclosed = cell.find_first_of("([{") == 0 && cell.find_first_of(")]}") == kNowhere;
  return is_written_list(cell) || opens_quoted_list(cell) || unclosed || is_number_range(cell) ||
         cell.starts_with("=\"") || (cell.starts_with("b'") && cell.ends_with('\'')) ||
         std::ranges::any_of(kMarks, [&](auto mark) { return cell.find(mark) != kNowhere; });
}

}  // namespace kith::input
