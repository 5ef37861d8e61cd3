#include "engine/src/common/time_rules.h"

namespace kith {

std::string_view explain(TimeDoubt doubt) {
  switch (doubt) {
    case TimeDoubt::UtcOrLocal:
      return "has no offset, so beside a zone it could be UTC or the local time. Write its offset, "
             "or say which by loading with `clock=utc` or `clock=local`";
    case TimeDoubt::UnixAmongOffsets:
      return "is a Unix time among times with offsets, so its local time is not known. Give its "
             "offset, or load with `time_zone`";
    case TimeDoubt::OffsetAmongUnix:
      return "has an offset, but Unix times before it have none, so their local times are not "
             "known. Give their offsets, or load with `time_zone`";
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
