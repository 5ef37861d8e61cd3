#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kith::input {

inline bool ends_line(char byte) { return byte == '\n' || byte == '\r'; }

/// With its line end.
inline std::string_view first_line_of(std::string_view text) {
  const auto end = static_cast<size_t>(std::ranges::find_if(text, ends_line) - text.begin());
  return text.substr(0, end + (text.substr(end).starts_with("\r\n") ? 2 : 1));
}

using Cells = std::vector<std::string>;

struct Dialect {
  /// ' ' stands for any run of spaces and tabs.
  char delimiter = ',';
  bool quotes = true;
  /// What stands before a quote inside quotes: another, as in RFC 4180, or a backslash.
  char escape = '"';
  /// For a format that is no plain table, this makes the cells of each line in turn. It returns
  /// what is wrong with the line, to follow its text in a message, or else nothing.
  std::function<std::string(std::string_view line, Cells& cells)> decode;
};

/// Its views point into the bytes that were split, or into the Splitter.
struct Record {
  /// Without quotes, and without the blanks around them. There is at least one.
  std::vector<std::string_view> cells;
  /// Without its line end.
  std::string_view text;
  /// With its line end.
  size_t bytes = 0;
  uint64_t lines = 1;
  bool ascii = true;
  /// A cell goes on after the quote that seemed to close it, and so was taken as it stands.
  bool has_stray_quote = false;
  /// From Dialect::decode.
  std::string fault;
};

/// Cuts rows as RFC 4180 does. Lines end in LF, CRLF or CR, and a quote inside a cell is text.
class Splitter {
 public:
  enum class Result { Row, NeedsMore, NeedsClosingQuote, OpenQuote, TooWide, NotDecoded };

  explicit Splitter(Dialect dialect);

  /// Splits the row at the start of `bytes`. `last` says that no bytes follow them.
  Result split(std::string_view bytes, bool last);
  const Record& record() const { return record_; }

 private:
  enum ByteKind : uint8_t { kEndsCell = 1, kPads = 2 };

  bool is(char byte, ByteKind kind) const {
    return (kinds_[static_cast<unsigned char>(byte)] & kind) != 0;
  }
  bool is_escape(std::string_view bytes, size_t at) const {
    return bytes[at] == dialect_.escape && at + 1 < bytes.size() &&
           (bytes[at + 1] == '"' || bytes[at + 1] == dialect_.escape);
  }
  /// Each adds the cell that starts at `at`, and moves `at` to the byte that ends it.
  void take_plain(std::string_view bytes, size_t& at);
  Result take_quoted(std::string_view bytes, bool last, size_t& at);
  Result decode_line(std::string_view bytes, bool last);
  Result end_row(std::string_view bytes, bool last, size_t at);
  void unescape_quotes();

  Dialect dialect_;
  std::array<uint8_t, 256> kinds_{};
  Record record_;
  std::vector<size_t> cells_with_escapes_;
  Cells decoded_;
  std::string unescaped_;
};

}  // namespace kith::input
