#include "engine/src/load/rows/given_venues.h"

#include <fmt/format.h>

#include <cstdlib>

#include "engine/src/common/degrees.h"
#include "engine/src/load/rows/given_rows.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/visits/timed_visit.h"

namespace kith {
namespace {

void check_time(const Timestamp& time) {
  if (is_in_calendar(time)) return;
  throw Error(ErrorKind::BadInput,
              fmt::format("a check-in's time is {}, which is not in the years 1 to 9999: give "
                          "seconds since 1970",
                          time.clock));
}

void refuse_time(TimeDoubt doubt, const Timestamp& time) {
  if (doubt == TimeDoubt::None) return;
  throw Error(ErrorKind::BadInput,
              fmt::format("the time {} {}", format_timestamp(time), explain(doubt)));
}

void check_times(const CheckinInput& checkin) {
  if (checkin.time) check_time(*checkin.time);
  if (checkin.local_time) check_time(*checkin.local_time);
  if (checkin.time && checkin.local_time &&
      std::abs(*checkin.local_time - *checkin.time) >= TimedVisit::kOffsetLimit) {
    throw Error(ErrorKind::BadInput,
                "a check-in's local_time is a day or more from its time: give one moment on two "
                "clocks, or only one of them");
  }
}

}  // namespace

CheckinInput checked_checkin(CheckinInput checkin) {
  if (checkin.count == 0) throw Error(ErrorKind::BadInput, "a check-in's count must be 1 or more");
  checkin.venue = checked_text(checkin.venue, "a venue");
  checkin.venue_name = checked_text(checkin.venue_name, "a venue's name");
  checkin.category = checked_text(checkin.category, "a category");
  check_times(checkin);
  return checkin;
}

void complete_times(CheckinInput& checkin, TimeRules& rules, const TimeRules::Zone& own) {
  const TimeDoubt doubt = rules.complete(own, checkin);
  refuse_time(doubt, {checkin.time.value_or(0), 0});
}

void read_time(const Timestamp& written, CheckinInput& checkin, TimeRules& rules,
               const TimeRules::Zone& own) {
  check_time(written);
  refuse_time(rules.read(written, std::nullopt, own, checkin), written);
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

CheckinInput GivenVenues::complete(CheckinInput checkin, bool on_globe) const {
  const auto found = by_id_.find(checkin.venue);
  if (found == by_id_.end()) {
    if (!checkin.at_venue) return checkin;
    throw Error(ErrorKind::BadInput,
                fmt::format("unknown venue {}: add it before its check-ins", quote(checkin.venue)));
  }
  const Entry& venue = found->second;
  if (checkin.at_venue || is_nowhere(on_globe, checkin.point)) checkin.point = venue.point;
  if (checkin.venue_name.empty()) checkin.venue_name = venue.name;
  if (checkin.category.empty()) checkin.category = venue.category;
  return checkin;
}

}  // namespace kith
