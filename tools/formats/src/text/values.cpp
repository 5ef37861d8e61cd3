#include "tools/formats/src/text/values.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "kith/messages.h"
#include "storage/src/base/parse_number.h"

namespace kith::formats {
namespace {

using Type = JsonValue::Type;

constexpr int kDaysInWeek = 7;
constexpr uint64_t kHoursInDay = 24;

template <class Number>
bool read_digits(const JsonValue& value, Number& number) {
  if (value.type != Type::Number && value.type != Type::Word) return false;
  const std::optional<Number> parsed = parse_number<Number>(value.text);
  number = parsed.value_or(number);
  return parsed.has_value();
}

void split_at_commas(std::string_view list, std::vector<JsonValue>& items) {
  std::string item;
  for (size_t i = 0; i <= list.size(); ++i) {
    if (i < list.size() && list[i] != ',') {
      if (list.substr(i).starts_with("\\,")) ++i;
      item += list[i];
      continue;
    }
    item.erase(0, item.find_first_not_of(' '));
    item.erase(item.find_last_not_of(' ') + 1);
    if (item.empty()) bad_usage(fmt::format("the list {} has an empty item", quote(list)));
    items.push_back({Type::Word, std::exchange(item, {})});
  }
}

}  // namespace

void bad_usage(const std::string& message) { throw Error(ErrorKind::InvalidArgument, message); }

void refuse_value(const JsonValue& value, std::string_view wanted) {
  const std::string got = value.type == Type::String   ? "the text " + quote(value.text)
                          : value.type == Type::Word   ? quote(value.text)
                          : value.type == Type::Array  ? "a list"
                          : value.type == Type::Object ? "an object"
                                                       : value.text.substr(0, 40);
  bad_usage(fmt::format("expected {}, not {}", wanted, got));
}

bool is_none(const JsonValue& value) {
  return value.type == Type::Null || (value.type == Type::Word && value.text == "none") ||
         (value.type == Type::Number && value.text == "inf");
}

std::vector<JsonValue> items_of(const JsonValue& list) {
  std::vector<JsonValue> items;
  if (list.type == Type::Word) {
    split_at_commas(list.text, items);
  } else if (list.type != Type::Array && list.type != Type::Null) {
    refuse_value(list, R"(a list such as ["a", "b"])");
  }
  for (const JsonValue& item : list.items) {
    item.type == Type::Word ? split_at_commas(item.text, items) : items.push_back(item);
  }
  return items;
}

uint64_t read_count(const JsonValue& value, uint64_t least, uint64_t most) {
  uint64_t count = 0;
  bool whole = read_digits(value, count);
  // Data frames write 3.0, and people 1e6.
  if (double number = 0; !whole && read_digits(value, number)) {
    whole = number >= 0 && number < 0x1p64 && number == std::floor(number);
    count = whole ? static_cast<uint64_t>(number) : 0;
  }
  if (!whole || count < least || count > most) {
    refuse_value(value, fmt::format("a whole number from {} to {}", least, most));
  }
  return count;
}

uint64_t read_bytes(const JsonValue& value) {
  const std::string_view text = value.text;
  const size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
  std::string unit(text.substr(digits));
  for (char& c : unit) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  if (std::optional<double> number = parse_number<double>(text.substr(0, digits))) {
    for (const std::string prefix : {"", "K", "M", "G", "T"}) {
      const bool matches = unit == prefix || unit == prefix + "B" || unit == prefix + "IB";
      if (matches && *number < 0x1p63) return static_cast<uint64_t>(*number);
      *number *= 1024;
    }
  }
  refuse_value(value, "a size such as 4096, 64M or 2G");
}

void read(const JsonValue& value, Length& length) {
  const Limit limit = parse_limit(value.text);
  if (limit.measure == RoadCost::Time) refuse_value(value, "a length such as 500m or 2mi");
  length = {limit.value, limit.measure.has_value()};
}

size_t read_choice(const JsonValue& value, const std::vector<std::string_view>& names) {
  const auto found = std::ranges::find(names, value.text);
  if (found != names.end()) return static_cast<size_t>(found - names.begin());
  bad_usage(fmt::format("{} is not one of {}", quote(value.text), fmt::join(names, ", ")));
}

void read(const JsonValue& value, bool& truth) {
  if (value.type != Type::Boolean && value.type != Type::Null) refuse_value(value, "true or false");
  truth = value.text == "true";
}

void read(const JsonValue& value, double& number) {
  if (!read_digits(value, number) || !std::isfinite(number)) refuse_value(value, "a number");
}

void read(const JsonValue& value, std::string& text) {
  if (value.type != Type::String && value.type != Type::Number && value.type != Type::Word) {
    refuse_value(value, "text");
  }
  text = value.text;
}

void read(const JsonValue& value, std::filesystem::path& path) {
  std::string text;
  read(value, text);
  // The system would take the name to end there, and open another file.
  if (text.find('\0') != std::string::npos) bad_usage(quote(text) + " holds a NUL character");
  path = text;
}

void read(const JsonValue& value, Limit& limit) {
  limit =
      value.type == Type::String || value.type == Type::Word ? parse_limit(value.text) : Limit();
  if (value.type != Type::String && value.type != Type::Word) read(value, limit.value);
}

void read(const JsonValue& value, Timestamp& time) {
  if (value.type != Type::String && value.type != Type::Word) {
    refuse_value(value, R"(a time such as "2024-03-01")");
  }
  time = parse_timestamp(value.text);
}

void read(const JsonValue& value, std::vector<Day>& days) {
  std::vector<std::string> ranges;
  read(value, ranges);
  days.clear();
  for (const std::string& range : ranges) {
    const size_t dash = range.find('-');
    days.push_back(parse_day(range.substr(0, dash)));
    if (dash == std::string::npos) continue;
    for (const Day last = parse_day(range.substr(dash + 1)); days.back() != last;) {
      days.push_back(static_cast<Day>((static_cast<int>(days.back()) + 1) % kDaysInWeek));
    }
  }
}

void read(const JsonValue& value, Window::Hours& hours) {
  std::vector<JsonValue> ends = value.items;
  const size_t dash = value.text.find('-');
  if (value.type == Type::Word && dash != std::string::npos) {
    ends = {{Type::Word, value.text.substr(0, dash)}, {Type::Word, value.text.substr(dash + 1)}};
  }
  if (ends.size() != 2 || value.type == Type::Object) {
    refuse_value(value, value.type == Type::Word ? "two whole hours, such as 9-17 or 18-2"
                                                 : "two hours such as [18, 2]");
  }
  hours = {static_cast<int>(read_count(ends[0], 0, kHoursInDay)),
           static_cast<int>(read_count(ends[1], 0, kHoursInDay))};
}

void read(const JsonValue& value, Topics& topics) {
  topics = {};
  for (const JsonValue& item : value.type == Type::Object ? value.items : items_of(value)) {
    const size_t equals = item.type == Type::Word ? item.text.rfind('=') : std::string::npos;
    if (value.type == Type::Object) {
      topics.names.push_back(item.key);
      read(item, topics.weights.emplace_back());
    } else if (equals != std::string::npos) {
      topics.names.push_back(item.text.substr(0, equals));
      read({Type::Word, item.text.substr(equals + 1)}, topics.weights.emplace_back());
    } else {
      read(item, topics.names.emplace_back());
    }
  }
  if (!topics.weights.empty() && topics.weights.size() != topics.names.size()) {
    bad_usage("give a weight to every topic, or to none");
  }
}

void read(const JsonValue& value, Reveal& reveal) {
  for (const JsonValue& item : items_of(value)) {
    (read_choice(item, {"keywords", "places"}) == 0 ? reveal.keywords : reveal.places) = true;
  }
}

void read(const JsonValue& value, Point& point) {
  const std::vector<JsonValue> parts = value.type == Type::Word ? items_of(value) : value.items;
  if (parts.size() == 2) {
    read(parts[0], point.x);
    read(parts[1], point.y);
    const std::string names = parts[0].key + ',' + parts[1].key;
    if (names == "y,x" || names == "lat,lon") return std::swap(point.x, point.y);
    if (value.type != Type::Object || names == "x,y" || names == "lon,lat") return;
  }
  refuse_value(value, "two numbers: latitude and longitude, or x and y for planar data");
}

}  // namespace kith::formats
