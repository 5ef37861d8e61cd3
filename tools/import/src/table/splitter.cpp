#include "tools/import/src/table/splitter.h"

#include "storage/src/layout/model/text.h"
#include "tools/import/src/bytes/bytes.h"
#include "tools/import/src/cells/cells.h"

namespace kith::input {
namespace {

uint64_t count_line_ends(std::string_view text) {
  uint64_t count = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' || (text[i] == '\n' && (i == 0 || text[i - 1] != '\r'))) ++count;
  }
  return count;
}

/// Where the cell that opens at `at` closes if backslashes escape, or else where its line ends.
size_t close_after_backslashes(std::string_view bytes, size_t at) {
  for (++at; at < bytes.size() && bytes[at] != '"' && !ends_line(bytes[at]); ++at) {
    if (bytes.substr(at, 2) == "\\\"" || bytes.substr(at, 2) == "\\\\") ++at;
  }
  return at;
}

}  // namespace

Splitter::Splitter(Dialect dialect) : dialect_(std::move(dialect)) {
  // Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
  for (const unsigned char pad : {' ', '\t', '\0', '\x1a'}) kinds_[pad] = kPads;
  kinds_['\n'] = kinds_['\r'] = kEndsCell;
  if (dialect_.delimiter == ' ') {
    kinds_[' '] = kinds_['\t'] = kEndsCell | kPads;
  } else {
    kinds_[static_cast<unsigned char>(dialect_.delimiter)] = kEndsCell;
  }
}

Splitter::Result Splitter::split(std::string_view bytes, bool last) {
  record_.cells.clear();
  record_.lines = 1;
  record_.ascii = true;
  cells_with_quotes_.clear();
  for (size_t at = 0;; ++at) {
    while (at < bytes.size() && is(bytes[at], kPads)) ++at;
    const bool at_end = at == bytes.size() || ends_line(bytes[at]);
    if (at_end && dialect_.delimiter == ' ' && !record_.cells.empty()) {
      return end_row(bytes, last, at);
    }
    if (record_.cells.size() == kMaxColumns) return Result::TooWide;
    if (dialect_.keys && !at_end && bytes[at] == '{') {
      take_dictionary(*dialect_.keys, bytes, at);
    } else if (at_end || bytes[at] != '"' || !dialect_.quotes) {
      take_plain(bytes, at);
    } else if (const Result result = take_quoted(bytes, last, at); result != Result::Row) {
      return result;
    }
    if (at == bytes.size() || ends_line(bytes[at])) return end_row(bytes, last, at);
  }
}

void Splitter::take_plain(std::string_view bytes, size_t& at) {
  const size_t begin = at;
  size_t end = at;
  unsigned bits = 0;
  for (; end < bytes.size() && !is(bytes[end], kEndsCell); ++end) {
    bits |= static_cast<unsigned char>(bytes[end]);
  }
  at = end;
  while (end > begin && is(bytes[end - 1], kPads)) --end;
  record_.cells.emplace_back(bytes.data() + begin, end - begin);
  if (bits >= 0x80) record_.ascii = false;
}

void Splitter::take_dictionary(const std::vector<std::string>& keys, std::string_view bytes,
                               size_t& at) {
  const std::string_view rest = bytes.substr(at, bytes.find_first_of("\r\n", at) - at);
  at += rest.size();
  if (!is_ascii(rest)) record_.ascii = false;
  const size_t first = record_.cells.size();
  record_.cells.resize(first + keys.size());
  bool known = true;
  const bool whole = for_each_field(trim(rest), [&](std::string_view key, std::string_view value) {
    const auto found = std::ranges::find(keys, key);
    if (found == keys.end()) known = false;
    if (found != keys.end())
      record_.cells[first + static_cast<size_t>(found - keys.begin())] = value;
  });
  // What has no column is one cell too many, and so is not lost in silence.
  if (!whole || !known || keys.empty()) record_.cells.push_back(trim(rest));
}

std::optional<size_t> Splitter::end_after_quote(std::string_view bytes, size_t close) const {
  size_t after = close + 1;
  while (after < bytes.size() && is(bytes[after], kPads) && !is(bytes[after], kEndsCell)) ++after;
  if (after < bytes.size() && !is(bytes[after], kEndsCell)) return std::nullopt;
  return after;
}

Splitter::Result Splitter::take_quoted(std::string_view bytes, bool last, size_t& at) {
  size_t close = bytes.find('"', at + 1);
  char escape = 0;
  if (close != std::string_view::npos && bytes[close - 1] == '\\') {
    const size_t later = close_after_backslashes(bytes, at);
    if (later == bytes.size() && !last) return Result::NeedsMore;
    if (later > close && bytes.substr(later).starts_with('"') && end_after_quote(bytes, later)) {
      close = later;
      escape = '\\';
    }
  }
  while (close != std::string_view::npos && close + 1 < bytes.size() && bytes[close + 1] == '"') {
    escape = '"';
    close = bytes.find('"', close + 2);
  }
  if (close == std::string_view::npos) return last ? Result::OpenQuote : Result::NeedsClosingQuote;

  std::string_view cell = bytes.substr(at + 1, close - at - 1);
  const uint64_t line_ends = count_line_ends(cell);
  const std::optional<size_t> after = end_after_quote(bytes, close);
  if (!after) {
    // On a later line, that quote opens another cell. On the same line, both are text.
    if (line_ends > 0) return Result::OpenQuote;
    take_plain(bytes, at);
    return Result::Row;
  }

  const auto blank = [&](char byte) { return byte == '\t' || is(byte, kPads); };
  while (!cell.empty() && blank(cell.front())) cell.remove_prefix(1);
  while (!cell.empty() && blank(cell.back())) cell.remove_suffix(1);
  if (escape != 0) cells_with_quotes_.emplace_back(record_.cells.size(), escape);
  record_.cells.push_back(cell);
  record_.lines += line_ends;
  if (!is_ascii(cell)) record_.ascii = false;
  at = *after;
  return Result::Row;
}

Splitter::Result Splitter::end_row(std::string_view bytes, bool last, size_t at) {
  const std::string_view rest = bytes.substr(at);
  if (!last && (rest.empty() || rest == "\r")) return Result::NeedsMore;
  record_.text = bytes.substr(0, at);
  record_.bytes = at + (rest.starts_with("\r\n") ? 2 : std::min<size_t>(rest.size(), 1));
  if (!cells_with_quotes_.empty()) unescape_quotes();
  return Result::Row;
}

void Splitter::unescape_quotes() {
  unescaped_.clear();
  unescaped_.reserve(record_.text.size());  // so that no view into it moves
  for (const auto& [index, escape] : cells_with_quotes_) {
    std::string_view& cell = record_.cells[index];
    const size_t begin = unescaped_.size();
    for (size_t i = 0; i < cell.size(); ++i) {
      if (cell[i] == escape && i + 1 < cell.size() && (cell[i + 1] == '"' || cell[i + 1] == escape))
        ++i;
      unescaped_ += cell[i];
    }
    cell = std::string_view(unescaped_).substr(begin);
  }
}

}  // namespace kith::input
