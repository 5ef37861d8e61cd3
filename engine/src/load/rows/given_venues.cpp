#include "engine/src/load/rows/given_venues.h"

#include <fmt/format.h>

#include <cstdlib>

#include "engine/src/input/local_time.h"
#include "engine/src/load/rows/given_rows.h"
#include "layout/src/model/text.h"

namespace kith {
namespace {

void check_times(const CheckinInput& checkin) {
  constexpr int64_t kYear1 = -62'135'596'800;
  constexpr int64_t kYear10000 = 253'402'300'800;
  constexpr int64_t kDay = 86'400;
  for (const std::optional<int64_t>& time : {checkin.time, checkin.local_time}) {
    if (!time || (*time >= kYear1 && *time < kYear10000)) continue;
    throw Error(ErrorKind::BadInput,
                fmt::format("a check-in's time is {}, which is not in the years 1 to 9999: give "
                            "seconds since 1970",
                            *time));
  }
  if (checkin.time && checkin.local_time && std::abs(*checkin.local_time - *checkin.time) >= kDay) {
    throw Error(ErrorKind::BadInput,
                "a check-in's local_time is a day or more from its time: give one moment on two "
                "clocks, or only one of them");
  }
}

}  // namespace

CheckinInput checked_checkin(CheckinInput checkin, const std::optional<std::string>& time_zone) {
  checkin.venue = checked_text(checkin.venue, "a venue");
  checkin.venue_name = checked_text(checkin.venue_name, "a venue's name");
  checkin.category = checked_text(checkin.category, "a category");
  check_times(checkin);
  if (!checkin.time) checkin.time = checkin.local_time;
  if (checkin.time && !checkin.local_time) {
    checkin.local_time = time_zone ? input::local_time_in(*time_zone, *checkin.time) : checkin.time;
  }
  return checkin;
}

void GivenVenues::add(const Venue& venue, Point point) {
  const std::string_view id = checked_name(venue.id, "a venue's id");
  const Entry entry{std::string(checked_text(venue.name, "a venue's name")),
                    std::string(checked_text(venue.category, "a category")), point};
  if (by_id_.try_emplace(std::string(id), entry).first->second == entry) return;
  throw Error(
      ErrorKind::BadInput,
      fmt::format("venue {} was added before with another point, name or category", quote(id)));
}

CheckinInput GivenVenues::complete(CheckinInput checkin,
                                   const std::optional<std::string>& time_zone) const {
  checkin = checked_checkin(checkin, time_zone);
  const auto found = by_id_.find(checkin.venue);
  if (found == by_id_.end()) {
    if (!checkin.at_venue) return checkin;
    throw Error(ErrorKind::BadInput,
                fmt::format("unknown venue {}: add it before its check-ins", quote(checkin.venue)));
  }
  const Entry& venue = found->second;
  if (checkin.at_venue) checkin.point = venue.point;
  if (checkin.venue_name.empty()) checkin.venue_name = venue.name;
  if (checkin.category.empty()) checkin.category = venue.category;
  return checkin;
}

}  // namespace kith
