#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "tools/import/src/cells/cells.h"

namespace kith::input {
namespace {

bool parse_whole_text(std::string_view text, char decimal_mark, double& value) {
  const char* begin = text.data();
  const char* end = begin + text.size();
  const auto result = fast_float::from_chars_advanced(
      begin, end, value,
      fast_float::parse_options(fast_float::chars_format::general, decimal_mark));
  return result.ec == std::errc() && result.ptr == end && std::isfinite(value);
}

bool drop_thousands_mark(std::string_view& text, char decimal_mark) {
  const std::array<std::string_view, 7> marks = {
      decimal_mark == '.' ? "," : ".", " ", "\u00a0", "\u202f", "\u2009", "'", "\u2019"};
  return std::ranges::any_of(marks, [&](std::string_view mark) { return drop_prefix(text, mark); });
}

std::optional<double> number_with_mark(std::string_view text, char decimal_mark) {
  std::string plain;
  if (drop_prefix(text, "-") || drop_prefix(text, "\u2212")) {
    plain = "-";
  } else {
    drop_prefix(text, "+");
  }
  const std::string_view first = take_while(text, is_ascii_digit);
  if (first.empty() && !text.starts_with(decimal_mark)) return std::nullopt;
  plain += first;
  const bool may_group = !first.empty() && first.size() <= 3 && first[0] != '0';
  while (may_group && drop_thousands_mark(text, decimal_mark)) {
    const std::string_view group = take_while(text, is_ascii_digit);
    if (group.size() != 3) return std::nullopt;
    plain += group;
  }
  plain += text;
  double value = 0;
  if (!parse_whole_text(plain, decimal_mark, value)) return std::nullopt;
  return value;
}

/// A text's value if the decimal mark is a point, and if it is a comma.
struct Readings {
  Readings(std::string_view text, NumberReader::Size size)
      : point(number_with_mark(text, '.')), comma(number_with_mark(text, ',')) {
    if (size == NumberReader::Size::Small && differ()) {
      (std::abs(*point) < std::abs(*comma) ? comma : point).reset();
    }
  }
  bool differ() const { return point && comma && *point != *comma; }
  std::optional<double> either() const { return point ? point : comma; }

  std::optional<double> point;
  std::optional<double> comma;
};

}  // namespace

std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  if (!parse_whole_text(text, '.', value)) return std::nullopt;
  return value;
}

std::optional<double> any_number(std::string_view text) {
  if (const auto plain = plain_number(text)) return plain;
  return Readings(text, NumberReader::Size::Small).either();
}

bool is_missing_mark(std::string_view cell) {
  static constexpr auto kMarks = std::to_array<std::string_view>(
      {"NA", "N/A", "n/a", "#N/A", "<NA>", "nan", "NaN", "NaT", "None", "NULL", "null", "\\N"});
  if (cell.size() > 4 || cell.starts_with('0')) return false;  // most cells, at once
  return std::ranges::find(kMarks, cell) != kMarks.end();
}

NumberReader::NumberReader(std::optional<char> decimal_mark, char delimiter)
    : given_(decimal_mark),
      delimiter_(delimiter),
      saw_point_(decimal_mark == '.'),
      saw_comma_(decimal_mark == ',') {}

void NumberReader::learn(std::string_view cell, Size size) {
  if (given_) return;
  const Readings readings(cell, size);
  if (readings.point && !readings.comma) saw_point_ = true;
  if (readings.comma && !readings.point) saw_comma_ = true;
  if (readings.point && readings.point == readings.comma) saw_no_mark_ = true;
}

std::optional<char> NumberReader::decimal_mark() const {
  if (saw_point_ && saw_comma_) return std::nullopt;
  if (saw_point_ || saw_comma_) return saw_point_ ? '.' : ',';
  if (delimiter_ == ',') return '.';
  // Beside 800, 1.200 is likely to have a mark between thousands. Beside 800.000 it is not.
  if (saw_no_mark_) return std::nullopt;
  return delimiter_ == ';' ? ',' : '.';
}

NumberReader::Result NumberReader::read(std::string_view cell, Size size, double& value) const {
  constexpr char kNoMark = '\xff';  // never in UTF-8
  if (parse_whole_text(cell, decimal_mark().value_or(kNoMark), value)) return Result::Number;

  const Readings readings(cell, size);
  std::optional<double> reading = readings.either();
  if (given_ || readings.differ()) {
    // The delimiter alone is too little evidence to drop a mark on.
    if (saw_point_ == saw_comma_ &&
        (saw_point_ || decimal_mark() != cell[cell.find_first_of(".,")])) {
      return Result::Ambiguous;
    }
    reading = decimal_mark() == '.' ? readings.point : readings.comma;
  }
  if (!reading) return Result::NotANumber;
  value = *reading;
  return Result::Number;
}

}  // namespace kith::input
