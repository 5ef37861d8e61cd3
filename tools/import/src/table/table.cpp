#include "tools/import/src/table/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

constexpr size_t kChunkBytes = 256 << 10;

constexpr std::string_view kDelimiterAdvice = "Check the quotes, and whether `delimiter` is needed";
constexpr const char* kSecondHeader =
    "a second header differs from the first; give each part as a file of its own";
constexpr Flaw kTooFewCells{"too few cells", kDelimiterAdvice};
constexpr Flaw kTooManyCells{
    "too many cells",
    "Check the quotes, whether the header names every column, and whether `delimiter` is needed"};
constexpr Flaw kEmptyId{"an empty id"};
constexpr Flaw kEmptyNumber{"a number is missing"};
constexpr Flaw kNotANumber{"not a number"};
constexpr Flaw kNotUtf8{"not UTF-8, as `encoding` says that the file is"};

[[noreturn]] void refuse_encoding(const InputFile& row, std::string_view text) {
  row.refuse(
      "{} is not UTF-8. Name the file's encoding, as in `encoding=TABLE=windows-1252`; other "
      "common ones are windows-1251 and utf-16le",
      quote(text));
}

/// Runs before the search for a header, which would fail obscurely on text in another encoding.
/// A zero byte is valid UTF-8, but is found only in UTF-16 and in what is no text.
void check_first_lines(const InputFile& file, std::string_view head, bool whole) {
  for (uint64_t line = 1; !head.empty(); ++line) {
    const std::string_view whole_line = first_line_of(head);
    const std::string_view text = whole_line.substr(0, whole_line.find_last_not_of("\r\n") + 1);
    // A last line without an end may stop in the middle of a letter.
    const bool is_cut = text.size() == head.size() && !whole;
    if ((line == 1 && text.find('\0') != std::string_view::npos) || (!is_cut && !is_utf8(text))) {
      refuse_encoding({file.name, file.schema, file.options, line}, text);
    }
    head.remove_prefix(whole_line.size());
  }
}

Shape shape_of_file(const InputFile& file, Unpacked& unpacked, const Shape* first_part) try {
  Buffered& bytes = *unpacked.bytes;
  std::string_view head = bytes.peek(kChunkBytes);
  const auto line_ends = std::ranges::count_if(head, ends_line);
  if (line_ends < 16) head = bytes.peek(4 * kChunkBytes);
  if (!file.options.encoding) check_first_lines(file, head, bytes.ended());
  Shape shape = find_shape(file, head, bytes.ended(), first_part);
  bytes.skip(shape.data.offset);
  return shape;
} catch (const Error& error) {
  if (error.kind() == ErrorKind::BadInput) unpacked.check_archive();
  throw;
}

bool same_ascii_name(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](char x, char y) { return (x | ' ') == (y | ' '); });
}

}  // namespace

Table::Table(Context& context, const Schema& schema, Unpacked unpacked, const Shape* first_part)
    : context_(context),
      schema_(schema),
      options_(context.inputs.*schema.input),
      file_(std::move(unpacked)),
      encoding_(decode(file_, options_.encoding)),
      shape_(shape_of_file(file(), file_, first_part)),
      splitter_(shape_.dialect),
      numbers_(options_.decimal_mark, shape_.dialect.delimiter),
      report_{.table = std::string(schema.name), .path = file_.name, .notes = shape_.notes},
      roles_(shape_.width),
      most_cells_(shape_.width),
      respelled_(shape_.width),
      spellings_(shape_.width),
      next_line_(shape_.data.line) {
  for (const auto& [role, column] : shape_.columns) {
    if (role == Role::Offset || role == Role::Name) {
      use_if_there(column, role_name(role));
    } else {
      use(column, role_name(role));
    }
  }
  std::string starts = "#%`tg" + shape_.comment_marks;
  for (const std::string& name : shape_.names) starts += name.substr(0, 1);
  for (const unsigned char start : starts) suspect_starts_.set(start | ' ');
}

void Table::use(size_t column, std::string_view role) {
  roles_[column] = role;
  // Between spaces a cell cannot be empty, so any that is missing shifts the rest.
  fewest_cells_ =
      shape_.dialect.delimiter == ' ' ? shape_.width : std::max(fewest_cells_, column + 1);
}

void Table::use_all_from(size_t column) {
  std::fill(roles_.begin() + static_cast<ptrdiff_t>(column), roles_.end(),
            std::string(roles_[column]));
  fewest_cells_ = column;
  most_cells_ = kMaxColumns;
}

void Table::expect_numbers(size_t column, NumberReader::Size size) {
  for (const std::string_view cell : shape_.sample.column(column)) numbers_.learn(cell, size);
}

bool Table::next() {
  while (next_record()) {
    if (!holds_row()) continue;
    ++report_.rows;
    good_ = true;
    if (!record_.ascii) check_encoding();
    if (cells() != shape_.width) check_width();
    for (const size_t column : empty_columns_) {
      if (!good_ || bytes(column).empty()) continue;
      row().refuse("{} is empty in the first rows, but not here. Name the topics with `topics`",
                   quote(shape_.name_of(column)));
    }
    if (good_) return true;
  }
  return false;
}

bool Table::next_record() {
  Buffered& bytes = *file_.bytes;
  line_ = next_line_;
  for (;;) {
    // Files that were joined end to end each bring a byte order mark.
    if (bytes.held().starts_with(kByteOrderMark)) bytes.skip(kByteOrderMark.size());
    const std::string_view held = bytes.held();
    if (held.empty() && bytes.ended()) return false;
    const Splitter::Result result = splitter_.split(held, bytes.ended());
    const bool too_long =
        (result == Splitter::Result::Row ? record_.text : held).size() > kMaxRowBytes;
    if (result == Splitter::Result::Row && !too_long) break;
    if (result == Splitter::Result::OpenQuote ||
        (too_long && result == Splitter::Result::NeedsClosingQuote)) {
      row().refuse("a quote is left open");
    }
    if (too_long || result == Splitter::Result::TooWide) {
      refuse_over_limit("{}:{}: a row may have at most {} MiB and {} cells", file_.name, line_,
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

bool Table::holds_row() {
  const auto filled = std::ranges::find_if_not(record_.cells, &std::string_view::empty);
  if (filled == record_.cells.end()) return false;
  if (!suspect_starts_[static_cast<unsigned char>(filled->front() | ' ')]) return true;

  if (shape_.comment_marks.find(filled->front()) != std::string::npos) return false;
  const std::string_view text = record_.text;
  if (shape_.width == 0 && (filled->starts_with('#') || filled->starts_with('%'))) return false;
  if (text == "```") return false;
  // A lone # or % begins a comment. It is an id only if the row has the table's width.
  const bool fits = cells() == shape_.width && shape_.dialect.delimiter != ' ';
  if (!fits && (text.starts_with("# ") || text.starts_with("% "))) return false;
  if (repeats_header()) return false;
  if (!is_closing_total()) return true;
  note("Line {} was skipped as a row of totals.", line_);
  return false;
}

bool Table::repeats_header() const {
  const Cells& names = shape_.names;
  const auto is_word = [](const std::string& name) { return name.size() > 1; };
  const auto is_name = [&](std::string_view cell) {
    return std::ranges::any_of(
        names, [&](const std::string& name) { return same_ascii_name(name, cell); });
  };
  if (cells() != names.size() || cells() > kMaxAttributes ||
      !std::ranges::all_of(record_.cells, is_name) || std::ranges::none_of(names, is_word)) {
    return false;
  }
  if (std::ranges::equal(record_.cells, names, same_ascii_name)) return true;
  if (std::ranges::is_permutation(record_.cells, names, same_ascii_name))
    row().refuse(kSecondHeader);
  return false;
}

bool Table::is_closing_total() {
  const auto is_label = [&](std::string_view label) {
    return same_ascii_name(record_.cells[0], label);
  };
  if (!is_label("total") && !is_label("totals") && !is_label("grand total")) return false;
  if (std::exchange(saw_total_, true)) return false;  // then it is someone's id
  const auto is_sum = [](std::string_view cell) { return cell.empty() || is_number(cell); };
  return shape_.header_line != 0 && file_.bytes->ended() &&
         file_.bytes->held().find_first_not_of(" \t\r\n,;") == std::string_view::npos &&
         std::all_of(record_.cells.begin() + 1, record_.cells.end(), is_sum);
}

void Table::check_width() {
  if (shape_.width == 0)
    row().refuse("the header or the first row must end within the file's first 256 KiB");
  if (cells() < fewest_cells_) return reject(kTooFewCells, record_.text);
  const auto extra = record_.cells.begin() + static_cast<ptrdiff_t>(std::min(cells(), most_cells_));
  if (!std::ranges::all_of(extra, record_.cells.end(), &std::string_view::empty))
    reject(kTooManyCells, record_.text);
}

/// A row that is not UTF-8 is merely bad if the encoding was given. Otherwise the whole file may be
/// in another encoding, so the load stops.
void Table::check_encoding() {
  if (is_utf8(record_.text)) return;
  if (!options_.encoding) refuse_encoding(row(), record_.text);
  reject(kNotUtf8, record_.text);
}

std::string_view Table::without_no_break_spaces(size_t column) const {
  constexpr std::string_view kSpace = "\u00a0";
  std::string_view cell = record_.cells[column];
  while (cell.starts_with(kSpace)) cell = trim(cell.substr(kSpace.size()));
  while (cell.ends_with(kSpace)) cell = trim(cell.substr(0, cell.size() - kSpace.size()));
  return cell;
}

std::string_view Table::name(size_t column, size_t limit) {
  if (record_.lines > 1) {
    // Two stray quotes make one cell of all the rows between them.
    const std::string_view cell = record_.cells[column];
    if (cell.find(shape_.dialect.delimiter, cell.find_first_of("\r\n")) != std::string_view::npos) {
      row().refuse("a quote is left open, so that {} runs over several rows", quote(cell));
    }
  }
  return text(column, limit);
}

std::string_view Table::list(size_t column) {
  return record_.lines > 1 && is_written_list(bytes(column)) ? text(column)
                                                             : name(column, kMaxRowBytes);
}

std::string_view Table::label(std::optional<size_t> column) {
  const std::string_view cell = column && *column < cells() ? name(*column) : "";
  if (is_missing_mark(cell)) return "";
  return record_.ascii || cell.empty() ? cell : plain_label(cell, respelled_[*column]);
}

std::string_view Table::label_if_sound(std::optional<size_t> column) {
  const std::string_view cell = column ? bytes(*column) : "";
  if (has_no_value(cell) || cell.size() > kMaxNameBytes) return "";
  return plain_label(cell, respelled_[*column]);
}

std::string_view Table::id(size_t column) {
  const std::string_view cell = name(column);
  if (cell.empty()) {
    reject(kEmptyId, record_.text);
  } else if (!context_.inputs.ids && !spellings_[column].has_text) {
    spellings_[column].see(cell);
  }
  return spelled_as_id(column, cell);
}

std::string_view Table::spelled_as_id(size_t column, std::string_view id) {
  const std::optional<IdKind> kind = context_.inputs.ids;
  if (kind == IdKind::Text) return id;
  if (kind == IdKind::Numbers ? !is_plain_integer(id) && is_number(id) : is_shortened_id(id)) {
    const double value = kind ? number(id, NumberReader::Size::Any) : *plain_number(id);
    // Past that, a spreadsheet has rounded the digits away.
    if (value != std::floor(value) || std::abs(value) >= 1e15) return id;
    return respelled_[column] = std::to_string(std::llround(value));
  }
  // A list may spell an accent with an escape, so even a row of ASCII can have one.
  return is_ascii(id) ? id : std::string_view(respelled_[column] = context_.accented_ids.of(id));
}

double Table::number(std::string_view cell, NumberReader::Size size) {
  double value = 0;
  const NumberReader::Result result = numbers_.read(cell, size, value);
  if (result == NumberReader::Result::Number) return value;
  if (result == NumberReader::Result::Ambiguous && good_) {
    row().refuse(
        "the mark in {} could be a decimal one or stand between thousands; say which with "
        "`decimal=TABLE=point` or `decimal=TABLE=comma`",
        quote(cell));
  }
  reject(cell.empty() ? kEmptyNumber : kNotANumber, cell.empty() ? record_.text : cell);
  return 0;
}

void Table::reject(const Flaw& flaw, std::string_view cell) {
  constexpr size_t kShown = 5;
  if (!std::exchange(good_, false)) return;
  // A bad row may be a second header. Skipping that would read the rows below by the wrong names.
  if (cells() > 1 && std::ranges::none_of(record_.cells, is_number) &&
      count_named_roles(file(), {record_.cells.begin(), record_.cells.end()}) > 1) {
    row().refuse(kSecondHeader);
  }
  ++report_.bad_rows;
  ++report_.bad_rows_by_reason[std::string(flaw.reason)];
  advice_[flaw.reason] = flaw.advice;
  if (report_.first_bad_rows.size() < kShown) {
    report_.first_bad_rows.push_back(
        fmt::format("{}:{}: {}: {}", file_.name, line_, flaw.reason, quote(cell)));
  }
  if (context_.keep_bad_row) context_.keep_bad_row({file_.name, line_, flaw.reason, record_.text});
  const std::optional<uint64_t> allowed = context_.inputs.max_bad_rows;
  if (allowed && report_.bad_rows > *allowed) refuse_bad_rows(*allowed);
}

void Table::refuse_long(std::string_view cell, size_t limit) const {
  refuse_over_limit("{}:{}: {} is longer than the limit of {} bytes", file_.name, line_,
                    quote(cell), limit);
}

void Table::refuse_bad_rows(uint64_t allowed) const {
  const auto& reasons = report_.bad_rows_by_reason;
  const auto commonest =
      std::ranges::max_element(reasons, {}, [](const auto& entry) { return entry.second; });
  const std::string_view advice = advice_.at(commonest->first);
  std::string message =
      fmt::format("{}: {} of {} rows read {} bad, and {} may be:", file_.name, report_.bad_rows,
                  report_.rows, report_.bad_rows == 1 ? "is" : "are", allowed);
  for (const std::string& row : report_.first_bad_rows) message += "\n  " + row;
  message += "\nMend them, or raise `max_bad_rows` to skip them.";
  if (!advice.empty()) message += fmt::format(" {}.", advice);
  throw Error(ErrorKind::BadInput, message);
}

void Table::warn_of_odd_cells() {
  for (const auto& [role, column] : shape_.columns) {
    const bool of_ids =
        role == Role::From || role == Role::To || role == Role::User || role == Role::Node;
    if (of_ids ? context_.inputs.ids == IdKind::Text : role != Role::Venue) continue;
    for (const std::string_view cell : shape_.sample.column(column)) {
      std::string_view like;
      if (shows_notation(cell)) like = "a list, or a program's escape";
      if (is_rounded_id(cell)) like = "an id whose last digits a spreadsheet has lost";
      if (of_ids && is_missing_mark(cell)) like = "the mark for a missing value";
      if (like.empty()) continue;
      return warn("{} looks like {}. All rows that have it were taken to share one id.",
                  quote(cell), like);
    }
  }
}

void Table::finish() {
  const uint64_t allowed = context_.inputs.max_bad_rows.value_or(report_.rows / 100);
  if (report_.bad_rows > allowed) refuse_bad_rows(allowed);
  if (!schema_.is_of_map()) {
    for (const IdSpelling& spelling : spellings_) context_.user_ids.add(spelling, file_.name);
  }
  warn_of_odd_cells();
  report_.read_as = read_as(file_.compression, encoding_, shape_, numbers_.uses_decimal_comma());
  describe_columns(shape_, roles_, report_);
  context_.reports.push_back(std::move(report_));

  // The first part is kept for its shape, so its buffers are freed here.
  file_.bytes.reset();
  splitter_ = Splitter(shape_.dialect);
  context_.buffer_bytes = 0;
}

}  // namespace kith::input
