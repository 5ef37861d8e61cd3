#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "engine/src/ingest/time_rules.h"
#include "tools/import/src/cells/cells.h"

namespace kith::input {
namespace {

constexpr auto kTimeUnits = std::to_array<TimeReader::Unit>({
    {"unix-s", "Unix seconds", 1},
    {"unix-ms", "Unix milliseconds", 1e-3},
    {"unix-us", "Unix microseconds", 1e-6},
    {"unix-ns", "Unix nanoseconds", 1e-9},
    {"spreadsheet", "a spreadsheet's days", kSecondsPerDay, 25'569},
});
// Unix times from 1973 to 2200 tell their unit.
constexpr double kEarliestUnix = 1e8;
constexpr double kLatestUnix = 7.3e9;

bool is_ascii_letter(char c) { return (c | ' ') >= 'a' && (c | ' ') <= 'z'; }
bool is_in_clock(char c) { return is_ascii_digit(c) || c == ':'; }

/// Sorts the words of a time into its date, its clock and its offset, in whatever order they come.
class WrittenTime {
 public:
  explicit WrittenTime(std::string_view text) : rest_(text) {
    while (valid_ && !rest_.empty()) valid_ = take_part();
  }

  bool depends_on_order() const { return date_.find('/') <= 2; }
  bool is_dotted() const { return dotted_; }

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
    dotted_ = dotted_ || (rest_[0] == '.' && !date_.empty() && !clock_);
    return take(".") || take(" ") || take("-") || take("/") || take(",") || take("\u00a0") ||
           take("\u202f");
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
    const bool month_first = order == DateOrder::MonthFirst;
    if (date_.find('/') == 4) {
      if (const auto day = parse_as("%E4Y/%m/%d", date_)) return day;
    }
    const bool is_short = last_part == 2;
    if (std::ranges::none_of(date_, is_ascii_letter)) {
      if (order == DateOrder::YearFirst)
        return date_.find('/') == 2 ? parse_as("%y/%m/%d", date_) : std::nullopt;
      if (is_short) return parse_as(month_first ? "%m/%d/%y" : "%d/%m/%y", date_);
      return parse_as(month_first ? "%m/%d/%E4Y" : "%d/%m/%E4Y", date_);
    }
    for (const char* format : {is_short ? "%b/%d/%y" : "%b/%d/%E4Y",
                               is_short ? "%d/%b/%y" : "%d/%b/%E4Y", "%E4Y/%b/%d"}) {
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

/// The library gives only the instant, so the clock is what the format reads without the offset.
std::optional<Moment> formatted_time(const std::string& format, std::string_view text) {
  const std::optional<int64_t> instant = parse_as(format.c_str(), text);
  if (!instant || !is_on_calendar(static_cast<double>(*instant))) return std::nullopt;
  const auto has = [&](const char* field) { return format.find(field) != std::string::npos; };
  const size_t field = format.find("%Ez");
  if (field == std::string::npos) {
    const bool is_utc = format.ends_with('Z') && !format.ends_with("%Z");
    const bool has_clock = std::ranges::any_of(std::array{"%H", "%I", "%T", "%R"}, has);
    return Moment{*instant, is_utc || text.ends_with("UTC") ? std::optional(0) : std::nullopt,
                  has_clock ? Moment::Kind::Time : Moment::Kind::Day};
  }
  const std::string without = std::string(format).erase(field, 3);
  for (size_t sign = text.size(); sign-- > 0;) {
    if (text[sign] != '+' && text[sign] != '-') continue;
    std::string_view after = text.substr(sign + 1);
    take_while(after, is_in_clock);
    if (const auto clock =
            parse_as(without.c_str(), std::string(text.substr(0, sign)).append(after)))
      return Moment{*clock, static_cast<int>(*clock - *instant)};
  }
  return Moment{*instant, 0};
}

}  // namespace

bool is_date(std::string_view text) {
  const WrittenTime time(text);
  return !plain_number(text) &&
         (time.read(DateOrder::DayFirst) || time.read(DateOrder::MonthFirst) ||
          time.read(DateOrder::YearFirst));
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

bool is_time_format(std::string_view format) {
  const auto has = [&](const char* field) { return format.find(field) != std::string_view::npos; };
  return std::ranges::count(kTimeUnits, format, &TimeReader::Unit::name) > 0 ||
         std::ranges::any_of(std::array{"%Y", "%y", "%F", "%D"}, has);
}

TimeReader::TimeReader(std::span<const std::string_view> sample, std::optional<DateOrder> order,
                       std::string_view format) {
  using enum DateOrder;
  std::vector<WrittenTime> in_doubt;
  for (const std::string_view text : sample) {
    if (const WrittenTime time(text); time.depends_on_order()) in_doubt.push_back(time);
  }
  orders_ = order ? std::vector{*order} : std::vector{DayFirst, MonthFirst, YearFirst};
  // No country puts the month first between dots.
  if (!order && !in_doubt.empty() && std::ranges::all_of(in_doubt, &WrittenTime::is_dotted))
    std::erase(orders_, MonthFirst);
  orders_ = best_of(orders_, [&](DateOrder choice) {
    return std::ranges::count_if(
        in_doubt, [&](const WrittenTime& time) { return time.read(choice).has_value(); });
  });
  const auto* named = std::ranges::find(kTimeUnits, format, &Unit::name);
  is_unit_given_ = has_numbers_ = named != kTimeUnits.end();
  if (is_unit_given_) unit_ = named;
  if (format.empty()) settle_unit(sample);
  if (!is_unit_given_) format_ = format;
  // Abseil has its own spellings of Python's fields.
  for (const auto& [python, abseil] :
       {std::pair<std::string_view, const char*>("%S.%f", "%E*S"), {"%z", "%Ez"}, {"%Y", "%E4Y"}}) {
    if (const size_t at = format_.find(python); at != std::string::npos)
      format_.replace(at, python.size(), abseil);
  }
}

void TimeReader::settle_unit(std::span<const std::string_view> sample) {
  std::vector<double> numbers;
  size_t dates = 0;
  size_t others = 0;
  for (const std::string_view text : sample) {
    if (const auto number = any_number(text)) numbers.push_back(*number);
    dates += date_in_digits(text) ? 1 : 0;
    others += is_number(text) || is_missing_mark(text) ? 0 : 1;
  }
  has_numbers_ = numbers.size() > others;
  has_dates_in_digits_ = dates > 0 && dates * 10 >= numbers.size() * 9;
  if (has_dates_in_digits_) return;
  if (!has_numbers_) unit_ = kTimeUnits.data();
  if (numbers.empty()) return;
  std::ranges::sort(numbers);
  for (const Unit& unit : kTimeUnits) {
    const double seconds = (numbers[numbers.size() / 2] - unit.epoch) * unit.seconds;
    if (seconds >= (unit.epoch == 0 ? kEarliestUnix : 0) && seconds < kLatestUnix) unit_ = &unit;
  }
}

std::string TimeReader::describe() const {
  if (!format_.empty()) return "time in the given format";
  if (has_numbers_ && !has_dates_in_digits_)
    return std::string(unit_ != nullptr ? unit_->in_words : "order of time");
  if (orders_.size() > 1) return "time";
  constexpr std::array kFirstParts = {"day", "month", "year"};
  return std::string("time, ") + kFirstParts.at(static_cast<size_t>(orders_[0])) + " first";
}

TimeReader::Result TimeReader::read_number(double number, Moment& moment) const {
  if (has_dates_in_digits_ || !format_.empty()) return read(fmt::to_string(number), moment);
  if (unit_ == nullptr) {
    if (std::abs(number) >= kEarliestUnix) return Result::OtherUnit;
    moment = {.clock = std::llround(number), .kind = Moment::Kind::Order};
    return Result::Time;
  }
  const bool is_unix = unit_->epoch == 0;
  const double seconds = (number - unit_->epoch) * unit_->seconds;
  if (!is_unit_given_ && (seconds < (is_unix ? kEarliestUnix : 0) || seconds >= kLatestUnix))
    return number >= kEarliestUnix ? Result::OtherUnit : Result::NotATime;
  if (!is_on_calendar(seconds)) return Result::NotATime;
  moment = {.clock = std::llround(seconds), .is_unix = is_unix};
  if (is_unix) moment.offset = 0;
  if (!is_unix && number == std::floor(number)) moment.kind = Moment::Kind::Day;
  return Result::Time;
}

TimeReader::Result TimeReader::read(std::string_view text, Moment& moment) const {
  std::optional<Moment> found;
  const bool has_marks = std::ranges::any_of(text, [](char c) { return c == ':' || c == '/'; });
  if (!format_.empty()) {
    found = formatted_time(format_, text);
  } else if (const auto number = has_marks ? std::nullopt : any_number(text)) {
    // A spreadsheet saves 1456768800000 as 1.45677E+12, which is hours off.
    if (text.size() <= 11 && text.find("E+") != std::string_view::npos) return Result::NotATime;
    if (!has_dates_in_digits_) return read_number(*number, moment);
    found = date_in_digits(text);
  } else {
    const WrittenTime written(text);
    for (const DateOrder order :
         std::span(orders_).first(written.depends_on_order() ? orders_.size() : 1)) {
      const std::optional<Moment> reading = written.read(order);
      if (reading && found && reading->clock != found->clock) return Result::Ambiguous;
      if (reading) found = reading;
    }
  }
  if (found) moment = *found;
  return found ? Result::Time : Result::NotATime;
}

}  // namespace kith::input
