// Days and times as text.
#include <absl/time/time.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "kith/query.h"
#include "query/src/context/invalid.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

constexpr std::array<std::string_view, 7> kDayNames = {
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
constexpr size_t kShortDayName = 3;

}  // namespace

std::string_view to_string(Day day) {
  return kDayNames.at(static_cast<size_t>(day)).substr(0, kShortDayName);
}

Day parse_day(std::string_view name) {
  const std::string folded = fold(trim(name));
  for (size_t day = 0; day < kDayNames.size(); ++day) {
    if (folded.size() >= kShortDayName && kDayNames[day].starts_with(folded)) {
      return static_cast<Day>(day);
    }
  }
  throw_invalid("unknown day {}: use mon, tue, wed, thu, fri, sat or sun", quote(name));
}

Timestamp parse_timestamp(std::string_view text) {
  constexpr size_t kDateSize = std::string_view("2024-03-01").size();
  std::string clock(trim(text));
  if (clock.size() > kDateSize && clock[kDateSize] == ' ') clock[kDateSize] = 'T';
  const size_t sign = std::min(clock.find_first_of("+-Zz", kDateSize), clock.size());
  absl::Time time;
  std::optional<int32_t> offset;
  // An offset alone is read as the instant at which its clock begins 1970.
  if (sign < clock.size() && absl::ParseTime("%Ez", clock.substr(sign), &time, nullptr)) {
    offset = static_cast<int32_t>(-absl::ToUnixSeconds(time));
  }
  // A year of two digits would be read as one of the first century.
  const bool has_whole_year = clock.find('-') == 4;
  if (has_whole_year && (offset || sign == clock.size())) {
    for (const char* format : {"%Y-%m-%d", "%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%E*S"}) {
      if (absl::ParseTime(format, clock.substr(0, sign), &time, nullptr)) {
        return {absl::ToUnixSeconds(time), offset};
      }
    }
  }
  throw_invalid(
      "{} is not a time: write 2024-03-01, 2024-03-01T18:00 or "
      "2024-03-01T18:00-05:00",
      quote(text));
}

std::string format_timestamp(const Timestamp& time) {
  std::string clock = format_local_time(time.clock);
  if (!time.offset) return clock;
  if (time.offset == 0) return clock + 'Z';
  const int64_t minutes = std::abs(int64_t{*time.offset}) / 60;
  return fmt::format("{}{}{:02}:{:02}", clock, time.offset < 0 ? '-' : '+', minutes / 60,
                     minutes % 60);
}

std::string format_local_time(int64_t time) {
  return absl::FormatTime("%E4Y-%m-%dT%H:%M:%S", absl::FromUnixSeconds(time), absl::UTCTimeZone());
}

}  // namespace kith
