#include "tools/import/src/table/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

constexpr std::string_view kDelimiterAdvice = "Check the quotes, and whether `delimiter` is needed";
constexpr Flaw kTooFewCells{"too few cells", kDelimiterAdvice};
constexpr Flaw kTooManyCells{
    "too many cells",
    "Check the quotes, whether the header names every column, and whether `delimiter` is needed"};
constexpr Flaw kEmptyId{"an empty id"};
constexpr Flaw kEmptyNumber{"a number is missing"};
constexpr Flaw kNotANumber{"not a number"};
constexpr Flaw kNotUtf8{"not UTF-8, as `encoding` says that the file is"};

bool is_role_of_ids(Role role) {
  return role == Role::From || role == Role::To || role == Role::User || role == Role::Node;
}

}  // namespace

Table::Table(Context& context, const Schema& schema, std::unique_ptr<Rows> rows)
    : context_(context),
      schema_(schema),
      options_(context.inputs.*schema.input),
      rows_(std::move(rows)),
      numbers_(options_.decimal_mark, shape_.dialect.delimiter),
      report_{.table = std::string(schema.name), .path = rows_->name},
      roles_(shape_.width),
      types_(shape_.width, "text"),
      most_cells_(shape_.width),
      is_guessed_(shape_.names.empty() && options_.columns.empty()),
      is_numbered_(shape_.width),
      respelled_(shape_.width),
      spellings_(shape_.width) {
  for (const auto& [role, column] : shape_.columns) {
    if (role == Role::Offset || role == Role::Name || role == Role::Uses) {
      use_if_there(column, role_name(role));
    } else {
      use(column, role_name(role));
    }
    if (context.inputs.ids == IdKind::Numbers && (is_role_of_ids(role) || role == Role::Venue))
      expect_numbers(column, NumberReader::Size::Any);
    if (role == Role::Geometry) set_type(column, "geometry");
    is_numbered_[column] = is_guessed_ && shape_.sample.mostly(column, is_whole_number);
  }
  if (!shape_.crs) return;
  const Crs& first = context.crs ? *context.crs : context.crs.emplace(*shape_.crs);
  if (first.name == shape_.crs->name || (first.in_degrees && shape_.crs->in_degrees)) return;
  file().refuse("its CRS is {}, and another frame's is {}. Give all one, as with to_crs(4326)",
                quote(shape_.crs->name), quote(first.name));
}

void Table::claim(size_t column, std::string_view role) {
  roles_[column] = role;
  const CellType type = shape_.type_of(column);
  const bool takes_any = role.empty() || role == "attribute";
  const bool takes_lists = role != "user" && role != "from" && role != "id" && role != "venue";
  if (type == CellType::Other || (type == CellType::List && !takes_lists) ||
      (type == CellType::Binary && role != "geometry" && !takes_any)) {
    file().refuse("{} has the type {}, which cannot be read as \"{}\". Convert or drop the column",
                  quote(shape_.name_of(column)), shape_.types[column].name, role);
  }
}

void Table::use(size_t column, std::string_view role) {
  claim(column, role);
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
  set_type(column, "number");
  if (shape_.type_of(column) != CellType::Text) return;
  for (const std::string_view cell : shape_.sample.column(column)) numbers_.learn(cell, size);
}

bool Table::next() {
  while (rows_->next()) {
    if (report_.rows++ == 0) refuse_notation();
    good_ = true;
    if (rows_->is_damaged) reject(kNotUtf8, whole_row());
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

void Table::check_width() {
  bool has_more = false;
  for (size_t column = most_cells_; column < cells(); ++column) has_more |= !bytes(column).empty();
  if (!has_more && cells() >= fewest_cells_) return;
  // SNAP's check-ins have some rows with only a user.
  if (is_guessed_ && good_ && (schema_.kind != TableKind::Checkins || cells() > 1)) refuse_shape();
  reject(has_more ? kTooManyCells : kTooFewCells, whole_row());
}

void Table::refuse_shape() const {
  row().refuse(
      "{} has another shape than most rows, and there is no header, so the format is not "
      "understood{}. If this is only a bad row, say where a column is, as in "
      "`column=TABLE.{}={}`{}",
      quote(whole_row()), whole_row() == "#" ? ". It may be TGF" : "",
      role_name(shape_.columns.begin()->first), shape_.columns.begin()->second + 1,
      schema_.kind == TableKind::Friends
          ? ". If each row is a user and a list of friends, use `column=friends.friends=2`"
          : "");
}

bool Table::lacks(size_t column) const {
  const CellType type = typed(column).kind();
  if (type == CellType::Real) return !typed(column).number();
  return type == CellType::Text ? has_no_value(bytes(column)) : type == CellType::Null;
}

std::string_view Table::without_no_break_spaces(size_t column) const {
  constexpr std::string_view kSpace = "\u00a0";
  std::string_view cell = rows_->text(column);
  while (cell.starts_with(kSpace)) cell = trim(cell.substr(kSpace.size()));
  while (cell.ends_with(kSpace)) cell = trim(cell.substr(0, cell.size() - kSpace.size()));
  return cell;
}

std::string_view Table::name(size_t column, size_t limit) {
  if (shape_.type_of(column) == CellType::Real) refuse_lost_digits(typed(column));
  if (rows_->spans_lines && !is_verbatim()) {
    // Two stray quotes make one cell of all the rows between them.
    const std::string_view cell = bytes(column);
    if (cell.find(shape_.dialect.delimiter, cell.find_first_of("\r\n")) != std::string_view::npos) {
      row().refuse("a quote is left open, so that {} runs over several rows", quote(cell));
    }
  }
  return text(column, limit);
}

std::string_view Table::list(size_t column) {
  return rows_->spans_lines && is_written_list(bytes(column)) ? text(column)
                                                              : name(column, kMaxRowBytes);
}

std::string_view Table::label(std::optional<size_t> column) {
  const std::string_view cell = column && *column < cells() ? name(*column) : "";
  if (is_verbatim()) return cell;
  if (is_missing_mark(cell)) return "";
  return rows_->is_ascii || cell.empty() ? cell : plain_label(cell, respelled_[*column]);
}

std::string_view Table::label_if_sound(std::optional<size_t> column) {
  const std::string_view cell = column ? bytes(*column) : "";
  if (cell.size() > kMaxNameBytes) return "";
  if (is_verbatim()) return cell;
  return has_no_value(cell) ? "" : plain_label(cell, respelled_[*column]);
}

std::string_view Table::id(size_t column) {
  const std::string_view cell = name(column);
  const std::optional<IdKind> kind = id_kind();
  if (cell.empty() || (kind == IdKind::Numbers && is_missing_mark(cell))) {
    reject(kEmptyId, whole_row());
    return cell;
  }
  if (!kind && !spellings_[column].has_text) spellings_[column].see(cell);
  const std::string_view id = spelled_as_id(column, cell);
  if (is_numbered_[column] && !kind && !is_plain_integer(id) && !is_number(id)) refuse_shape();
  return id;
}

void Table::refuse_lost_digits(const FrameCell& cell) const {
  if (!cell.has_lost_digits()) return;
  row().refuse(
      "{} is a float too large to be exact, so as an id it has lost digits. Read the column as "
      "text "
      "or as integers, such as pandas's \"Int64\"",
      cell.number().value_or(HUGE_VAL));
}

void Table::refuse_lost_id(std::string_view id) const {
  const char* like = is_missing_mark(id) ? "the mark for a missing value"
                     : is_rounded_id(id) ? "an id whose last digits a spreadsheet has lost"
                                         : nullptr;
  if (like == nullptr) return;
  row().refuse(
      "{} looks like {}, and all rows that have it would share one id. Mend or remove them, or "
      "take it as it stands with `ids=text`",
      quote(id), like);
}

void Table::refuse_notation() const {
  if (id_kind() == IdKind::Text || shape_.format == Format::Frame) return;
  for (const auto& [role, column] : shape_.columns) {
    if (!is_role_of_ids(role)) continue;
    for (const std::string_view cell : shape_.sample.column(column)) {
      if (!shows_notation(cell)) continue;
      file().refuse(
          "{} looks like a list or a program's escape, and not like an id. Write plain ids, or "
          "take "
          "it as it stands with `ids=text`",
          quote(cell));
    }
  }
}

std::string_view Table::spelled_as_id(size_t column, std::string_view id) {
  const std::optional<IdKind> kind = id_kind();
  if (kind == IdKind::Text || is_plain_integer(id)) return id;
  if (good_) refuse_lost_id(id);
  if (kind == IdKind::Numbers ? is_number(id) : is_shortened_id(id)) {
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
  reject(cell.empty() ? kEmptyNumber : kNotANumber, cell.empty() ? whole_row() : cell);
  return 0;
}

std::optional<double> Table::number_in(size_t column, NumberReader::Size size) {
  if (const std::optional<double> value = typed(column).number()) return value;
  const std::string_view cell = text(column);
  return cell.empty() ? std::nullopt : std::optional(number(cell, size));
}

bool Table::geometry(size_t column, std::vector<Point>& points) {
  const FrameCell cell = typed(column);
  return cell.kind() == CellType::Binary ? parse_wkb(cell.bytes(), points)
                                         : parse_wkt(text(column), points);
}

void Table::reject(const Flaw& flaw, std::string_view cell) {
  if (!std::exchange(good_, false)) return;
  // A bad row may be a second header. Skipping that would read the rows below by the wrong names.
  const std::string shown(cell);
  Cells row_cells;
  for (size_t column = 0; column < cells(); ++column) row_cells.emplace_back(bytes(column));
  if (std::ranges::none_of(row_cells, is_number) && count_named_roles(file(), row_cells) > 1)
    row().refuse(kSecondHeader);
  reject_earlier(flaw, line(), whole_row(), shown);
}

void Table::reject_earlier(const Flaw& flaw, uint64_t line, std::string_view row,
                           std::string_view cell) {
  constexpr size_t kShown = 5;
  ++report_.bad_rows;
  ++report_.bad_rows_by_reason[std::string(flaw.reason)];
  advice_[flaw.reason] = flaw.advice;
  if (report_.first_bad_rows.size() < kShown) {
    report_.first_bad_rows.push_back(
        fmt::format("{}:{}: {}: {}", rows_->name, line, flaw.reason, quote(cell)));
  }
  if (context_.keep_bad_row) context_.keep_bad_row({rows_->name, line, flaw.reason, row});
  const std::optional<uint64_t> allowed = context_.inputs.max_bad_rows;
  if (allowed && report_.bad_rows > *allowed) refuse_bad_rows(*allowed);
}

void Table::refuse_long(std::string_view cell, size_t limit) const {
  refuse_over_limit("{}:{}: {} is longer than the limit of {} bytes", rows_->name, line(),
                    quote(cell), limit);
}

void Table::refuse_bad_rows(uint64_t allowed) const {
  const auto& reasons = report_.bad_rows_by_reason;
  const auto commonest =
      std::ranges::max_element(reasons, {}, [](const auto& entry) { return entry.second; });
  std::string advice(advice_.at(commonest->first));
  if (const size_t at = advice.find("=TABLE."); at != std::string::npos) {
    advice.replace(at + 1, std::string_view("TABLE").size(), schema_.name);
  }
  std::string message =
      fmt::format("{}: {} of {} rows read {} bad, and {} may be:", rows_->name, report_.bad_rows,
                  report_.rows, report_.bad_rows == 1 ? "is" : "are", allowed);
  for (const std::string& row : report_.first_bad_rows) message += "\n  " + row;
  message += "\nMend them, or raise `max_bad_rows` to skip them.";
  if (!advice.empty()) message += fmt::format(" {}.", advice);
  throw Error(ErrorKind::BadInput, message);
}

void Table::finish() {
  const uint64_t allowed = context_.inputs.max_bad_rows.value_or(report_.rows / 100);
  if (report_.bad_rows > allowed) refuse_bad_rows(allowed);
  if (!schema_.is_of_map()) {
    for (const IdSpelling& spelling : spellings_) context_.user_ids.add(spelling, rows_->name);
  }
  report_.read_as = shape_.width == 0
                        ? "empty"
                        : fmt::format("{}, {}", rows_->origin,
                                      layout_in_words(shape_, numbers_.uses_decimal_comma()));
  report_.notes.insert(report_.notes.begin(), shape_.notes.begin(), shape_.notes.end());
  for (size_t column = shape_.format == Format::Dimacs ? 1 : 0; column < shape_.width; ++column) {
    const bool named = column < shape_.names.size() && !shape_.names[column].empty();
    if (!roles_[column].empty()) {
      const bool is_typed = shape_.type_of(column) != CellType::Text;
      report_.columns.push_back({roles_[column], shape_.name_of(column),
                                 is_typed ? shape_.types[column].name : types_[column]});
    } else if (named || !shape_.sample.column(column).empty()) {
      report_.ignored_columns.push_back(shape_.name_of(column));
    }
  }
  context_.reports.push_back(std::move(report_));
  rows_->close();  // The first part is kept for its shape.
}

}  // namespace kith::input
