#pragma once

#include <map>
#include <optional>
#include <string>

#include "engine/src/common/time_rules.h"
#include "kith/loader.h"

namespace kith {

// These three throw BadInput.

/// `checkin` with its texts trimmed, and its count and times checked.
CheckinInput checked_checkin(CheckinInput checkin);
/// TimeRules::complete() and TimeRules::read(), for a checked check-in that comes from no file.
void complete_times(CheckinInput& checkin, TimeRules& rules, const TimeRules::Zone& own = {});
void read_time(const Timestamp& written, CheckinInput& checkin, TimeRules& rules,
               const TimeRules::Zone& own);

/// The venues that a program hands to the loader, and the check-ins that refer to them.
class GivenVenues {
 public:
  /// Takes a point that is already checked. Throws BadInput.
  void add(const Venue& venue, Point point);
  /// A checked check-in with what its venue adds. Throws BadInput.
  CheckinInput complete(CheckinInput checkin, bool on_globe) const;

 private:
  struct Entry {
    std::string name;
    std::string category;
    Point point;
    bool operator==(const Entry&) const = default;
  };

  std::map<std::string, Entry, std::less<>> by_id_;
};

}  // namespace kith
