#include "engine/src/input/cells/times.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <string>
#include <vector>

#include "engine/src/input/cells/numbers.h"

namespace kith::input {
namespace {

constexpr int kSecondsPerDay = 86'400;

/// Takes a written time apart, whatever the order of its parts.
class WrittenTime {
 public:
  explicit WrittenTime(std::string_view text) : rest_(text) {
    while (valid_ && !rest_.empty()) valid_ = take_part();
  }

  std::optional<int64_t> seconds(DateOrder order) const {
    const auto date = this->date(order);
    if (!date || !date->ok() || hour_ > 24 || minute_ > 59 || second_ > 60) return std::nullopt;
    const int64_t days = std::chrono::sys_days(*date).time_since_epoch().count();
    return days * kSecondsPerDay + (hour_ * 3600 + minute_ * 60 + second_ - zone_);
  }

 private:
  struct Digits {
    int value = 0;
    size_t count = 0;
  };

  bool at_digit() const { return !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9'; }
  bool at_letter() const {
    return !rest_.empty() && (rest_[0] | ' ') >= 'a' && (rest_[0] | ' ') <= 'z';
  }
  bool take(char mark) {
    if (!rest_.starts_with(mark)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  Digits take_digits() {
    Digits digits;
    for (; at_digit(); rest_.remove_prefix(1)) {
      if (++digits.count <= 8) digits.value = digits.value * 10 + (rest_[0] - '0');
    }
    return digits;
  }

  bool take_part() {
    if (at_digit()) return take_number();
    if (at_letter()) return take_word();
    if (has_clock_ && take('+')) return take_zone(1);
    if (has_clock_ && take('-')) return take_zone(-1);
    if (take('.')) return dotted_ = true;
    return take(' ') || take('-') || take('/') || take(',');
  }

  bool take_number() {
    const Digits digits = take_digits();
    if (take(':')) return digits.count <= 2 && take_clock(digits.value);
    if (digits.count == 8 && numbers_ == 0) {
      parts_ = {
          {{digits.value / 10'000, 4}, {digits.value / 100 % 100, 2}, {digits.value % 100, 2}}};
      numbers_ = 3;
      return true;
    }
    if (digits.count == 6 && numbers_ == 3 && !has_clock_) {
      hour_ = digits.value / 10'000;
      minute_ = digits.value / 100 % 100;
      second_ = digits.value % 100;
      return has_clock_ = true;
    }
    if (digits.count > 4 || numbers_ == parts_.size()) return false;
    parts_[numbers_++] = digits;
    return true;
  }

  bool take_clock(int hour) {
    if (has_clock_ || !at_digit()) return false;
    hour_ = hour;
    minute_ = take_digits().value;
    if (take(':')) second_ = take_digits().value;
    if (take('.') || take(',')) take_digits();
    return has_clock_ = true;
  }

  bool take_zone(int sign) {
    const Digits digits = take_digits();
    const int hours = digits.count > 2 ? digits.value / 100 : digits.value;
    const int minutes = digits.count > 2 ? digits.value % 100 : take(':') ? take_digits().value : 0;
    if (digits.count == 0 || hours > 23 || minutes > 59) return false;
    zone_ = sign * (hours * 3600 + minutes * 60);
    return true;
  }

  bool take_word() {
    static constexpr std::array<std::string_view, 12> kMonths = {
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    static constexpr std::array<std::string_view, 16> kFillers = {
        "t",  "z",      "utc",     "gmt",       "at",       "st",     "nd",       "rd",
        "th", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
    std::string word;
    for (; at_letter(); rest_.remove_prefix(1)) word += static_cast<char>(rest_[0] | ' ');
    const auto named = [&](std::string_view name) {
      return name == word || (word.size() >= 3 && name.starts_with(word));
    };
    if (std::ranges::any_of(kFillers, named)) return true;
    if (word == "am" || word == "pm") {
      if (!has_clock_ || hour_ > 12) return false;
      hour_ = hour_ % 12 + (word == "pm" ? 12 : 0);
      return true;
    }
    const auto month = std::ranges::find_if(kMonths, named);
    if (month == kMonths.end() || named_month_ != 0) return false;
    named_month_ = static_cast<int>(month - kMonths.begin()) + 1;
    return true;
  }

  std::optional<std::chrono::year_month_day> date(DateOrder order) const {
    if (!valid_ || numbers_ != (named_month_ != 0 ? 2U : 3U)) return std::nullopt;
    const auto& [a, b, c] = parts_;
    if (named_month_ != 0) {
      return a.count == 4 ? make_date(a, named_month_, b.value)
                          : make_date(b, named_month_, a.value);
    }
    if (a.count == 4) return make_date(a, b.value, c.value);
    if (dotted_ || order == DateOrder::DayFirst) return make_date(c, b.value, a.value);
    return make_date(c, a.value, b.value);
  }

  static std::optional<std::chrono::year_month_day> make_date(Digits year, int month, int day) {
    if (month > 12 || day > 31 || (year.count != 2 && year.count != 4)) return std::nullopt;
    if (year.count == 2) year.value += year.value < 69 ? 2000 : 1900;  // as POSIX has it
    return std::chrono::year(year.value) / month / day;
  }

  std::string_view rest_;
  bool valid_ = true;
  std::array<Digits, 3> parts_{};
  size_t numbers_ = 0;
  int named_month_ = 0;
  bool dotted_ = false;
  bool has_clock_ = false;
  int hour_ = 0;
  int minute_ = 0;
  int second_ = 0;
  int zone_ = 0;
};

std::optional<int64_t> date_in_digits(std::string_view text) {
  if (!text.starts_with("19") && !text.starts_with("20")) return std::nullopt;
  if (text.size() != 8 && text.size() != 14) return std::nullopt;
  const std::string spaced = std::string(text).insert(8, " ");
  return WrittenTime(spaced).seconds(DateOrder::DayFirst);
}

std::optional<DateOrder> date_order_of(std::span<const std::string_view> sample) {
  bool day_first = false;
  bool month_first = false;
  for (const std::string_view text : sample) {
    const WrittenTime time(text);
    const bool as_day_first = time.seconds(DateOrder::DayFirst).has_value();
    const bool as_month_first = time.seconds(DateOrder::MonthFirst).has_value();
    if (as_day_first != as_month_first) (as_day_first ? day_first : month_first) = true;
  }
  if (day_first == month_first) return std::nullopt;
  return day_first ? DateOrder::DayFirst : DateOrder::MonthFirst;
}

}  // namespace

bool is_date(std::string_view text) {
  const WrittenTime time(text);
  return !plain_number(text) &&
         (time.seconds(DateOrder::DayFirst) || time.seconds(DateOrder::MonthFirst));
}

TimeReader::TimeReader(std::span<const std::string_view> sample, std::optional<DateOrder> order)
    : scale_(scale_of(sample)), order_(order ? order : date_order_of(sample)) {}

TimeReader::Scale TimeReader::scale_of(std::span<const std::string_view> sample) {
  std::vector<double> numbers;
  size_t dates = 0;
  for (const std::string_view text : sample) {
    if (const auto number = any_number(text)) {
      numbers.push_back(*number);
      dates += date_in_digits(text) ? 1 : 0;
    }
  }
  if (numbers.empty()) return {};
  if (dates * 10 >= numbers.size() * 9) return {.digits_of_a_date = true};
  std::ranges::sort(numbers);
  const double median = numbers[numbers.size() / 2];
  if (median >= 1e17) return {.seconds_per_unit = 1e-9};
  if (median >= 1e14) return {.seconds_per_unit = 1e-6};
  if (median >= 1e11) return {.seconds_per_unit = 1e-3};
  // Spreadsheets count days, and reach 1970 at 25,569.
  if (median >= 25'569 && median < 73'000) return {kSecondsPerDay, 25'569};
  return {};
}

TimeReader::Result TimeReader::read(std::string_view text, int64_t& seconds) const {
  std::optional<int64_t> time;
  const auto number =
      text.find_first_of(":/") == std::string_view::npos ? any_number(text) : std::nullopt;
  if (number && scale_.digits_of_a_date) {
    time = date_in_digits(text);
  } else if (number) {
    const double scaled = (*number - scale_.zero) * scale_.seconds_per_unit;
    if (std::abs(scaled) < 1e15) time = std::llround(scaled);
  } else {
    const WrittenTime written(text);
    time = written.seconds(order_.value_or(DateOrder::DayFirst));
    if (const auto other = order_ ? std::nullopt : written.seconds(DateOrder::MonthFirst)) {
      if (time && time != other) return Result::Ambiguous;
      time = other;
    }
  }
  if (!time) return Result::NotATime;
  seconds = *time;
  return Result::Time;
}

}  // namespace kith::input
