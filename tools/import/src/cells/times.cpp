
#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "engine/src/ingest/time_rules.h"
#include "tools/import/src/cells/cells.h"

namespace kith::input {
namespace {

/// Spreadsheets count days, and reach 1970 at this one.
constexpr double kSpreadsheetEpoch = 25'569;

bool is_ascii_letter(char c) { return (c | ' ') >= 'a' && (c | ' ') <= 'z'; }
bool is_in_clock(char c) { return is_ascii_digit(c) || c == ':'; }

/// Sorts the words of a time into its date, its clock and its offset, in whatever order they come.
class WrittenTime {
 public:
  explicit WrittenTime(std::string_view text) : rest_(text) {
    while (valid_ && !rest_.empty()) valid_ = take_part();
  }

  bool depends_on_order() const { return !dotted_ && date_.find('/') <= 2; }

  std::optional<Moment> read(DateOrder order) const {
    const auto day = valid_ ? midnight(order) : std::nullopt;
    if (!day) return std::nullopt;
    return Moment{*day + clock_.value_or(0), offset_,
                  clock_ ? Moment::Kind::Time : Moment::Kind::Day};
  }

 private:
  bool take(std::string_view mark) { return drop_prefix(rest_, mark); }

  bool take_part() {
    if (is_ascii_digit(rest_[0])) return take_number();
    if (is_ascii_letter(rest_[0])) return take_word();
    if (clock_ && (rest_[0] == '+' || rest_[0] == '-')) {
      const int sign = rest_[0] == '+' ? 1 : -1;
      rest_.remove_prefix(1);
      const auto size = hours_and_minutes(std::string(take_while(rest_, is_in_clock)));
      offset_ = sign * size.value_or(0);
      return size.has_value();
    }
    // Java and JavaScript put the zone's name after its offset.
    if (offset_ && (rest_[0] == '(' || rest_[0] == '[')) return take(rest_);
    if (take(".")) return dotted_ = true;
    return take(" ") || take("-") || take("/") || take(",") || take("\u00a0") || take("\u202f");
  }

  bool take_number() {
    const std::string_view number = take_while(rest_, is_in_clock);
    const auto colons = std::ranges::count(number, ':');
    if (colons == 0 && (number.size() != 6 || date_.size() < 8)) return add_to_date(number);
    if (clock_) return false;
    if (take(".") || take(",")) take_while(rest_, is_ascii_digit);
    if (number == "24:00" || number == "24:00:00") return (clock_ = kSecondsPerDay).has_value();
    clock_ = parse_as(colons == 0 ? "%H%M%S" : colons == 1 ? "%H:%M" : "%H:%M:%S", number);
    return clock_.has_value();
  }

  bool take_word() {
    static constexpr std::array<std::string_view, 13> kFillers = {
        "t",      "at",      "st",        "nd",       "rd",     "th",    "saturday",
        "monday", "tuesday", "wednesday", "thursday", "friday", "sunday"};
    std::string word(take_while(rest_, is_ascii_letter));
    for (char& letter : word) letter |= ' ';
    const auto named = [&](std::string_view name) {
      return name == word || (word.size() >= 3 && name.starts_with(word));
    };
    if (std::ranges::any_of(kFillers, named)) return true;
    if (word == "z" || word == "utc" || word == "gmt") {
      offset_ = offset_.value_or(0);
      return true;
    }
    if (word != "am" && word != "pm") return add_to_date(word == "sept" ? "sep" : word);
    constexpr int kNoon = kSecondsPerDay / 2;
    if (!clock_ || *clock_ >= kNoon + 3600) return false;
    clock_ = *clock_ % kNoon + (word == "pm" ? kNoon : 0);
    return true;
  }

  bool add_to_date(std::string_view part) {
    date_.append(date_.empty() ? "" : "/").append(part);
    return date_.size() <= sizeof("september/30/2000");
  }

  std::optional<int64_t> midnight(DateOrder order) const {
    const size_t last_part = date_.size() - (date_.rfind('/') + 1);
    if (last_part == date_.size()) {
      return last_part == 8 && is_ascii_digit(date_[0]) ? parse_as("%E4Y%m%d", date_)
                                                        : std::nullopt;
    }
    const bool day_first = dotted_ || order == DateOrder::DayFirst;
    for (const char* format : {"%E4Y/%m/%d", day_first ? "%d/%m/%E4Y" : "%m/%d/%E4Y", "%b/%d/%E4Y",
                               "%d/%b/%E4Y", "%E4Y/%b/%d"}) {
      if (const auto day = parse_as(format, date_)) return day;
    }
    if (last_part != 2) return std::nullopt;
    for (const char* format : {day_first ? "%d/%m/%y" : "%m/%d/%y", "%b/%d/%y", "%d/%b/%y"}) {
      if (const auto day = parse_as(format, date_)) return day;
    }
    return std::nullopt;
  }

  std::string_view rest_;
  bool valid_ = true;
  /// Its parts, with slashes between them.
  std::string date_;
  bool dotted_ = false;
  std::optional<int64_t> clock_;
  std::optional<int> offset_;
};

/// As in 20240131, with perhaps the hour, the minute and the second. As Unix times, these would lie
/// in the 1970s or the 2030s.
std::optional<Moment> date_in_digits(std::string_view text) {
  if (!text.starts_with("19") && !text.starts_with("20")) return std::nullopt;
  if (text.size() < 8 || text.size() > 14 || text.size() % 2 == 1) return std::nullopt;
  if (!std::ranges::all_of(text, is_ascii_digit)) return std::nullopt;
  std::string spaced(text);
  if (text.size() > 8) spaced.resize(14, '0');
  return WrittenTime(spaced.insert(8, " ")).read(DateOrder::DayFirst);
}

std::optional<DateOrder> date_order_of(std::span<const std::string_view> sample) {
  bool day_first = false;
  bool month_first = false;
  for (const std::string_view text : sample) {
    const WrittenTime time(text);
    const bool as_day_first = time.read(DateOrder::DayFirst).has_value();
    const bool as_month_first = time.read(DateOrder::MonthFirst).has_value();
    if (as_day_first != as_month_first) (as_day_first ? day_first : month_first) = true;
  }
  if (day_first == month_first) return std::nullopt;
  return day_first ? DateOrder::DayFirst : DateOrder::MonthFirst;
}

}  // namespace

bool is_date(std::string_view text) {
  const WrittenTime time(text);
  return !plain_number(text) &&
         (time.read(DateOrder::DayFirst) || time.read(DateOrder::MonthFirst));
}

std::optional<Moment> time_of_day(std::string_view text) {
  if (const auto part = any_number(text)) {
    if (*part < 0 || *part >= 1) return std::nullopt;
    return Moment{std::llround(*part * kSecondsPerDay)};
  }
  // Spreadsheets and pandas put a time of day on their own first date.
  for (const std::string_view day : {"1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01"}) {
    if (text.starts_with(day)) text.remove_prefix(day.size());
  }
  const std::string dated = "1970-01-01 " + std::string(text);
  const auto moment = WrittenTime(dated).read(DateOrder::DayFirst);
  return moment && moment->kind == Moment::Kind::Time ? moment : std::nullopt;
}

TimeReader::TimeReader(std::span<const std::string_view> sample, std::optional<DateOrder> order)
    : order_(order ? order : date_order_of(sample)) {
  std::vector<double> numbers;
  size_t dates = 0;
  for (const std::string_view text : sample) {
    if (const auto number = any_number(text)) {
      numbers.push_back(*number);
      dates += date_in_digits(text) ? 1 : 0;
    }
  }
  if (numbers.empty()) return;
  std::ranges::sort(numbers);
  const double median = numbers[numbers.size() / 2];
  if (dates * 10 >= numbers.size() * 9) {
    calendar_ = Calendar::Digits;
  } else if (median >= 1e8) {
    seconds_per_unit_ = median >= 1e17 ? 1e-9 : median >= 1e14 ? 1e-6 : median >= 1e11 ? 1e-3 : 1;
  } else if (median >= kSpreadsheetEpoch && median < 73'000) {
    calendar_ = Calendar::Spreadsheet;
    seconds_per_unit_ = kSecondsPerDay;
  } else {
    calendar_ = Calendar::None;
  }
}

std::optional<Moment> TimeReader::from_number(std::string_view text, double number) const {
  using enum Calendar;
  if (calendar_ == Digits) return date_in_digits(text);
  const double zero = calendar_ == Spreadsheet ? kSpreadsheetEpoch : 0;
  const double seconds = (number - zero) * seconds_per_unit_;
  if (std::abs(seconds) >= 1e15) return std::nullopt;
  Moment moment{std::llround(seconds)};
  if (calendar_ == Unix) moment.offset = 0;
  moment.is_unix = calendar_ == Unix;
  if (calendar_ == Spreadsheet && number == std::floor(number)) moment.kind = Moment::Kind::Day;
  // A spreadsheet saves 1456768800000 as 1.45677E+12, which is hours off.
  const bool rounded = text.size() <= 11 && text.find("E+") != std::string_view::npos;
  constexpr double kYear2200 = 7.3e9;
  const double earliest = calendar_ == Unix ? 1e8 : 0;
  if (calendar_ == None || rounded || seconds < earliest || seconds > kYear2200)
    moment.kind = Moment::Kind::Order;
  return moment;
}

TimeReader::Result TimeReader::read(std::string_view text, Moment& moment) const {
  std::optional<Moment> read;
  const bool has_marks = std::ranges::any_of(text, [](char c) { return c == ':' || c == '/'; });
  if (const auto number = has_marks ? std::nullopt : any_number(text)) {
    read = from_number(text, *number);
  } else {
    const WrittenTime written(text);
    read = written.read(order_.value_or(DateOrder::DayFirst));
    const bool in_doubt = !order_ && written.depends_on_order();
    if (const auto other = in_doubt ? written.read(DateOrder::MonthFirst) : std::nullopt) {
      if (read && read->clock != other->clock) return Result::Ambiguous;
      read = other;
    }
  }
  if (!read) return Result::NotATime;
  moment = *read;
  return Result::Time;
}

}  // namespace kith::input
