// Days and local times as text.
#include <absl/time/time.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "kith/query.h"
#include "layout/src/model/text.h"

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
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("unknown day {}: use mon, tue, wed, thu, fri, sat or sun", quote(name)));
}

int64_t parse_local_time(std::string_view text) {
  constexpr size_t kDateSize = std::string_view("2024-03-01").size();
  std::string clock(trim(text));
  if (clock.size() > kDateSize && clock[kDateSize] == ' ') clock[kDateSize] = 'T';
  const size_t offset = std::min(clock.find_first_of("+-Zz", kDateSize), clock.size());
  absl::Time time;
  // A year of two digits would be read as one of the first century.
  const bool has_whole_year = clock.find('-') == 4;
  if (has_whole_year &&
      (offset == clock.size() || absl::ParseTime("%Ez", clock.substr(offset), &time, nullptr))) {
    for (const char* format : {"%Y-%m-%d", "%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%E*S"}) {
      if (absl::ParseTime(format, clock.substr(0, offset), &time, nullptr)) {
        return absl::ToUnixSeconds(time);
      }
    }
  }
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("{} is not a time: write 2024-03-01 or 2024-03-01T18:00", quote(text)));
}

std::string format_local_time(int64_t time) {
  return absl::FormatTime("%E4Y-%m-%dT%H:%M:%S", absl::FromUnixSeconds(time), absl::UTCTimeZone());
}

}  // namespace kith
