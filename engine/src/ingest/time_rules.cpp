// Abseil's time library is cctz, in the one form that Debian lets a program link statically.
#include "engine/src/ingest/time_rules.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kith/messages.h"
#include "storage/src/base/parse_number.h"

namespace kith {
namespace {

/// Seconds east of UTC, from +05:30, -0400, or a number of hours, minutes or seconds.
std::optional<int> utc_offset(std::string_view text) {
  constexpr int kFurthest = 14 * 3600;
  constexpr int kStep = 15 * 60;
  const auto is_real = [](double seconds) {
    return std::abs(seconds) <= kFurthest && std::fmod(seconds, kStep) == 0;
  };
  if (text.starts_with("UTC") || text.starts_with("GMT")) text.remove_prefix(3);
  if (text.empty() || text == "Z") return 0;
  const bool has_sign = text[0] == '+' || text[0] == '-';
  if (text.find(':') != std::string_view::npos || (has_sign && text.size() == 5)) {
    const auto size = hours_and_minutes(std::string(text.substr(has_sign ? 1 : 0, 5)));
    if (size && is_real(*size)) return text[0] == '-' ? -*size : *size;
  }
  // No number but 0 is a real offset in two of these units.
  std::string digits(text.substr(text[0] == '+' ? 1 : 0));
  std::ranges::replace(digits, ',', '.');
  if (digits.starts_with("\u2212")) digits.replace(0, 3, "-");
  const std::optional<double> number = parse_number<double>(digits);
  if (!number) return std::nullopt;
  for (const int unit : {3600, 60, 1}) {
    if (is_real(*number * unit)) return static_cast<int>(*number * unit);
  }
  return std::nullopt;
}

}  // namespace

std::optional<int64_t> parse_as(const char* format, std::string_view text) {
  absl::Time time;
  if (!absl::ParseTime(format, {text.data(), text.size()}, &time, nullptr)) return std::nullopt;
  return absl::ToUnixSeconds(time);
}

std::optional<int> hours_and_minutes(std::string digits) {
  std::erase(digits, ':');
  if (digits.size() % 2 == 1) digits.insert(0, "0");
  return parse_as(digits.size() == 2 ? "%H" : "%H%M", digits);
}

std::optional<absl::TimeZone> find_time_zone(std::string_view name) {
  // The library would also take a path, or "localtime" for the zone of whoever runs the load.
  const bool is_name =
      !name.empty() && name[0] >= 'A' && name[0] <= 'Z' && name.find('.') == std::string_view::npos;
  absl::TimeZone zone;
  if (is_name && absl::LoadTimeZone(std::string(name), &zone)) return zone;
  const auto offset = name.empty() ? std::nullopt : utc_offset(name);
  return offset ? std::optional(absl::FixedTimeZone(*offset)) : std::nullopt;
}

TimeRules::Zone time_zone_called(std::string_view name) {
  if (name.empty()) return std::nullopt;
  if (TimeRules::Zone zone = find_time_zone(name)) return zone;
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("unknown time_zone {}: give a name of the tz database, such as "
                          "America/New_York, or an offset such as -05:00",
                          quote(name)));
}

TimeRules TimeRules::after(const HistoryLayout& stored) {
  // Giving a database a zone says that its Unix times may stand beside later local ones.
  const TimeTally& times = stored.times;
  return {time_zone_called(stored.time_zone), stored.given_clock(), times.has_offsets,
          times.has_unix_times && times.only_instant > 0 && stored.time_zone.empty()};
}

std::string_view explain(TimeDoubt doubt) {
  switch (doubt) {
    case TimeDoubt::UtcOrLocal:
      return "has no offset, so beside a zone it could be UTC or the local time. Write its offset, "
             "or say which by giving the database `clock=utc` or `clock=local`";
    case TimeDoubt::UnixAmongOffsets:
      return "is a Unix time among times with offsets, so its local time is not known. Give its "
             "offset, or give the database a `time_zone`";
    case TimeDoubt::OffsetAmongUnix:
      return "has an offset, but Unix times before it have none, so their local times are not "
             "known. Give their offsets, or give the database a `time_zone`";
    case TimeDoubt::None:
      break;
  }
  return "";
}

TimeDoubt TimeRules::read(const Timestamp& written, std::optional<Clock> named, const Zone& own,
                          CheckinInput& checkin) {
  const Zone& place = own ? own : zone;
  if (!named) named = clock;
  if (!written.offset && named != Clock::Utc) {
    if (!named && place && *place != absl::UTCTimeZone()) return TimeDoubt::UtcOrLocal;
    checkin.local_time = written.clock;
    return complete(own, checkin);
  }
  checkin.time = written.seconds();
  // Z and +00:00 are how programs write any instant, so they tell nothing of the place's clock.
  if (!place && written.offset.value_or(0) == 0) return TimeDoubt::None;
  if (!place) checkin.local_time = written.clock;
  return complete(own, checkin);
}

TimeDoubt TimeRules::complete(const Zone& own, CheckinInput& checkin) {
  std::optional<int64_t>& instant = checkin.time;
  std::optional<int64_t>& local = checkin.local_time;
  if (const Zone& place = own ? own : zone) {
    if (instant && !local) local = *instant + place->At(absl::FromUnixSeconds(*instant)).offset;
    // Of an hour that the clocks repeat, this takes the first.
    if (local && !instant)
      instant = absl::ToUnixSeconds(place->At(absl::CivilSecond() + *local).pre);
  }
  if (instant && !local) {
    if (has_offsets) return TimeDoubt::UnixAmongOffsets;
    has_unix_times = true;
  } else if (instant && instant != local) {
    if (has_unix_times) return TimeDoubt::OffsetAmongUnix;
    has_offsets = true;
  }
  return TimeDoubt::None;
}

}  // namespace kith
