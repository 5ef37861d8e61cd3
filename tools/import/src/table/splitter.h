#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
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

struct Dialect {
  /// ' ' stands for any run of spaces and tabs.
  char delimiter = ',';
  bool quotes = true;
  /// With these, a cell that begins with { is a dictionary that runs to the line's end, and becomes
  /// a cell for each key.
  std::optional<std::vector<std::string>> keys;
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
};

/// Cuts rows as RFC 4180 does. Lines end in LF, CRLF or CR, and a quote inside a cell is text. A
/// cell may also have a backslash before each of its quotes, as Spark and R write it.
class Splitter {
 public:
  enum class Result { Row, NeedsMore, NeedsClosingQuote, OpenQuote, TooWide };

  explicit Splitter(Dialect dialect);

  /// Splits the row at the start of `bytes`. `last` says that no bytes follow them.
  Result split(std::string_view bytes, bool last);
  const Record& record() const { return record_; }

 private:
  enum ByteKind : uint8_t { kEndsCell = 1, kPads = 2 };

  bool is(char byte, ByteKind kind) const {
    return (kinds_[static_cast<unsigned char>(byte)] & kind) != 0;
  }
  /// Each adds the cell that starts at `at`, and moves `at` to the byte that ends it.
  void take_plain(std::string_view bytes, size_t& at);
  Result take_quoted(std::string_view bytes, bool last, size_t& at);
  void take_dictionary(const std::vector<std::string>& keys, std::string_view bytes, size_t& at);
  /// Past the pads after a closing quote, if the cell ends there.
  std::optional<size_t> end_after_quote(std::string_view bytes, size_t close) const;
  Result end_row(std::string_view bytes, bool last, size_t at);
  void unescape_quotes();

  Dialect dialect_;
  std::array<uint8_t, 256> kinds_{};
  Record record_;
  /// Each cell's position, and the mark that stands before its quotes.
  std::vector<std::pair<size_t, char>> cells_with_quotes_;
  std::string unescaped_;
};

}  // namespace kith::input
