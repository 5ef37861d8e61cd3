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
  record_.has_stray_quote = false;
  cells_with_escapes_.clear();
  if (dialect_.decode) return decode_line(bytes, last);
  for (size_t at = 0;; ++at) {
    while (at < bytes.size() && is(bytes[at], kPads)) ++at;
    const bool at_end = at == bytes.size() || ends_line(bytes[at]);
    if (at_end && dialect_.delimiter == ' ' && !record_.cells.empty()) {
      return end_row(bytes, last, at);
    }
    if (record_.cells.size() == kMaxColumns) return Result::TooWide;
    if (at_end || bytes[at] != '"' || !dialect_.quotes) {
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

Splitter::Result Splitter::decode_line(std::string_view bytes, bool last) {
  const auto end = static_cast<size_t>(std::ranges::find_if(bytes, ends_line) - bytes.begin());
  if (end_row(bytes, last, end) != Result::Row) return Result::NeedsMore;
  decoded_.assign(1, "");
  record_.fault = dialect_.decode(trim(record_.text), decoded_);
  if (decoded_.size() > kMaxColumns) return Result::TooWide;
  record_.cells.assign(decoded_.begin(), decoded_.end());
  record_.ascii = std::ranges::all_of(record_.cells, is_ascii);
  return record_.fault.empty() ? Result::Row : Result::NotDecoded;
}

Splitter::Result Splitter::take_quoted(std::string_view bytes, bool last, size_t& at) {
  bool has_escapes = false;
  size_t close = at + 1;
  for (; close < bytes.size(); ++close) {
    if (is_escape(bytes, close)) {
      has_escapes = true;
      ++close;
    } else if (bytes[close] == '"') {
      break;
    }
  }
  if (close >= bytes.size()) return last ? Result::OpenQuote : Result::NeedsClosingQuote;

  std::string_view cell = bytes.substr(at + 1, close - at - 1);
  const uint64_t line_ends = count_line_ends(cell);
  size_t after = close + 1;
  while (after < bytes.size() && is(bytes[after], kPads) && !is(bytes[after], kEndsCell)) ++after;
  if (after < bytes.size() && !is(bytes[after], kEndsCell)) {
    // On a later line, that quote opens another cell. On the same line, both are text.
    if (line_ends > 0) return Result::OpenQuote;
    record_.has_stray_quote = true;
    take_plain(bytes, at);
    return Result::Row;
  }

  const auto blank = [&](char byte) { return byte == '\t' || is(byte, kPads); };
  while (!cell.empty() && blank(cell.front())) cell.remove_prefix(1);
  while (!cell.empty() && blank(cell.back())) cell.remove_suffix(1);
  if (has_escapes) cells_with_escapes_.push_back(record_.cells.size());
  record_.cells.push_back(cell);
  record_.lines += line_ends;
  if (!is_ascii(cell)) record_.ascii = false;
  at = after;
  return Result::Row;
}

Splitter::Result Splitter::end_row(std::string_view bytes, bool last, size_t at) {
  const std::string_view rest = bytes.substr(at);
  if (!last && (rest.empty() || rest == "\r")) return Result::NeedsMore;
  record_.text = bytes.substr(0, at);
  record_.bytes = at + (rest.starts_with("\r\n") ? 2 : std::min<size_t>(rest.size(), 1));
  if (!cells_with_escapes_.empty()) unescape_quotes();
  return Result::Row;
}

void Splitter::unescape_quotes() {
  unescaped_.clear();
  unescaped_.reserve(record_.text.size());  // so that no view into it moves
  for (const size_t index : cells_with_escapes_) {
    std::string_view& cell = record_.cells[index];
    const size_t begin = unescaped_.size();
    for (size_t i = 0; i < cell.size(); ++i) {
      if (is_escape(cell, i)) ++i;
      unescaped_ += cell[i];
    }
    cell = std::string_view(unescaped_).substr(begin);
  }
}

}  // namespace kith::input
