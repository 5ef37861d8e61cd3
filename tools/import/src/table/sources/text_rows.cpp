#include <algorithm>
#include <bitset>
#include <utility>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/sniff.h"
#include "tools/import/src/table/table.h"

namespace kith::input {
namespace {

constexpr size_t kChunkBytes = 256 << 10;

[[noreturn]] void refuse_encoding(const InputFile& row, std::string_view text) {
  row.refuse(
      "{} is not UTF-8. Name the file's encoding, as in `encoding=TABLE=windows-1252`; other "
      "common ones are windows-1251 and utf-16le",
      quote(text));
}

bool same_ascii_name(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](char x, char y) { return (x | ' ') == (y | ' '); });
}

class TextRows final : public Rows {
 public:
  TextRows(Context& context, const Schema& schema, Unpacked file, const Shape* first_part)
      : context_(context), schema_(schema), file_(std::move(file)) {
    name = file_.name;
    origin = file_.compression + (file_.compression.empty() ? "" : ", ");
    origin += decode(file_, at(0).options.encoding);
    try {
      sniff(first_part);
    } catch (const Error& error) {
      if (error.kind() == ErrorKind::BadInput) file_.check_archive();
      throw;
    }
    splitter_ = Splitter(shape.dialect);
    next_line_ = shape.data.line;
    std::string starts = "#%`tg" + shape.comment_marks;
    for (const std::string& column : shape.names) starts += column.substr(0, 1);
    if (shape.dialect.decode || at(0).options.verbatim) starts = shape.comment_marks;
    for (const unsigned char start : starts) suspect_starts_.set(start | ' ');
  }

  bool next() override {
    do {
      if (!next_record()) return false;
    } while (!holds_row());
    if (shape.width == 0)
      at(line).refuse("the header or the first row must end within the file's first 256 KiB");
    cells = record_.cells.size();
    spans_lines = record_.lines > 1;
    is_ascii = record_.ascii;
    // Unless the encoding was given, the whole file may be in another one.
    is_damaged = !is_ascii && !is_utf8(record_.text);
    if (is_damaged && !at(line).options.encoding) refuse_encoding(at(line), record_.text);
    if (record_.has_stray_quote || cells != shape.width) refuse_other_escape(record_.text);
    return true;
  }

  std::string_view text(size_t column) override { return record_.cells[column]; }
  std::string_view whole() override { return record_.text; }
  void check_archive() const override { file_.check_archive(); }

  void close() override {
    file_.bytes.reset();
    splitter_ = Splitter(Dialect());
    context_.buffer_bytes = 0;
  }

 private:
  InputFile at(uint64_t number) const {
    return {name, schema_, context_.inputs.*schema_.input, number};
  }

  void sniff(const Shape* first_part) {
    Buffered& bytes = *file_.bytes;
    std::string_view head = bytes.peek(kChunkBytes);
    if (std::ranges::count_if(head, ends_line) < 16) head = bytes.peek(4 * kChunkBytes);
    if (!at(0).options.encoding) check_first_lines(head, bytes.ended());
    shape = find_shape(at(0), head, bytes.ended(), first_part);
    bytes.skip(shape.data.offset);
  }

  /// Runs before the search for a header, which would fail obscurely on text in another encoding.
  /// A zero byte is valid UTF-8, but is found only in UTF-16 and in what is no text.
  void check_first_lines(std::string_view head, bool is_whole) const {
    for (uint64_t number = 1; !head.empty(); ++number) {
      const std::string_view whole_line = first_line_of(head);
      const std::string_view own = whole_line.substr(0, whole_line.find_last_not_of("\r\n") + 1);
      // A last line without an end may stop in the middle of a letter.
      const bool is_cut = own.size() == head.size() && !is_whole;
      if ((number == 1 && own.find('\0') != std::string_view::npos) || (!is_cut && !is_utf8(own)))
        refuse_encoding(at(number), own);
      head.remove_prefix(whole_line.size());
    }
  }

  /// For a row that does not split well, which the first rows may have given no sign of.
  void refuse_other_escape(std::string_view row) const {
    const std::string_view other = shape.dialect.escape == '"' ? "\\\"" : "\"\"";
    if (shape.dialect.decode || at(line).options.escape || row.find(other) == std::string::npos)
      return;
    at(line).refuse(
        "the quotes in {} are not escaped as those of the first rows. Say how they are with "
        "`escape=TABLE=backslash` or `escape=TABLE=quote`",
        quote(row));
  }

  bool next_record() {
    using enum Splitter::Result;
    Buffered& bytes = *file_.bytes;
    line = next_line_;
    for (;;) {
      // Files that were joined end to end each bring a byte order mark.
      if (bytes.held().starts_with(kByteOrderMark)) bytes.skip(kByteOrderMark.size());
      const std::string_view held = bytes.held();
      if (held.empty() && bytes.ended()) return false;
      const Splitter::Result result = splitter_.split(held, bytes.ended());
      const bool too_long = (result == Row ? record_.text : held).size() > kMaxRowBytes;
      if (result == Row && !too_long) break;
      if (result == NotDecoded) {
        at(line).refuse("{} {}{}", quote(record_.text), record_.fault,
                        shape.format == Format::Metis
                            ? ". If the file is a plain table, say so with `column=friends.from=1`"
                            : "");
      }
      if (result == OpenQuote || (too_long && result == NeedsClosingQuote)) {
        refuse_other_escape(first_line_of(held));
        at(line).refuse("a quote is left open");
      }
      if (too_long || result == TooWide) {
        refuse_over_limit("{}:{}: a row may have at most {} MiB and {} cells", name, line,
                          kMaxRowBytes >> 20, kMaxColumns);
      }
      context_.workers.check_stop();
      bytes.peek(std::clamp(2 * held.size(), kChunkBytes, kMaxRowBytes + kChunkBytes));
      // A long row may be held twice more: without its quotes, and in UTF-8.
      context_.buffer_bytes =
          std::max(context_.buffer_bytes, bytes.memory_bytes() + 2 * bytes.held().size());
      context_.count_memory();
    }
    bytes.skip(record_.bytes);
    next_line_ += record_.lines;
    return true;
  }

  bool holds_row() {
    const auto filled = std::ranges::find_if_not(record_.cells, &std::string_view::empty);
    if (filled == record_.cells.end()) return false;
    if (!suspect_starts_[static_cast<unsigned char>(filled->front() | ' ')]) return true;

    if (shape.comment_marks.find(filled->front()) != std::string::npos) return false;
    const std::string_view row = record_.text;
    if (shape.width == 0 && (filled->starts_with('#') || filled->starts_with('%'))) return false;
    // A lone # or % begins a comment. It is an id only if the row has the table's width.
    const bool fits = record_.cells.size() == shape.width && shape.dialect.delimiter != ' ';
    if (!fits && (row.starts_with("# ") || row.starts_with("% "))) return false;
    if (row == "```" || repeats_header()) return false;
    if (!is_closing_total()) return true;
    shape.notes.push_back(fmt::format("Line {} was skipped as a row of totals.", line));
    return false;
  }

  bool repeats_header() const {
    const Cells& names = shape.names;
    const auto is_word = [](const std::string& column) { return column.size() > 1; };
    if (record_.cells.size() != names.size() || names.size() > kMaxAttributes ||
        std::ranges::none_of(names, is_word) ||
        !std::ranges::is_permutation(record_.cells, names, same_ascii_name)) {
      return false;
    }
    if (!std::ranges::equal(record_.cells, names, same_ascii_name)) at(line).refuse(kSecondHeader);
    return true;
  }

  bool is_closing_total() {
    const auto is_label = [&](std::string_view label) {
      return same_ascii_name(record_.cells[0], label);
    };
    if (!is_label("total") && !is_label("totals") && !is_label("grand total")) return false;
    if (std::exchange(saw_total_, true)) return false;  // then it is someone's id
    const auto is_sum = [](std::string_view cell) { return cell.empty() || is_number(cell); };
    return shape.header_line != 0 && file_.bytes->ended() &&
           file_.bytes->held().find_first_not_of(" \t\r\n,;") == std::string_view::npos &&
           std::all_of(record_.cells.begin() + 1, record_.cells.end(), is_sum);
  }

  Context& context_;
  const Schema& schema_;
  Unpacked file_;
  Splitter splitter_{Dialect()};
  const Record& record_ = splitter_.record();
  /// The first bytes of lines that may be something other than a row.
  std::bitset<256> suspect_starts_;
  uint64_t next_line_ = 1;
  bool saw_total_ = false;
};

}  // namespace

std::unique_ptr<Rows> open_text(Context& context, const Schema& schema, Unpacked file,
                                const Shape* first_part) {
  return std::make_unique<TextRows>(context, schema, std::move(file), first_part);
}

}  // namespace kith::input
