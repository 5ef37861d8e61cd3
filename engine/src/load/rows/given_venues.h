#pragma once

#include <map>
#include <optional>
#include <string>

#include "kith/loader.h"

namespace kith {

/// `checkin` with its texts checked, and with both of its times or neither. Throws BadInput.
CheckinInput checked_checkin(CheckinInput checkin, const std::optional<std::string>& time_zone);

/// The venues that a program hands to the loader, and the check-ins that refer to them.
class GivenVenues {
 public:
  /// Takes a point that is already checked. Throws BadInput.
  void add(const Venue& venue, Point point);
  /// checked_checkin(), with what its venue adds. Throws BadInput.
  CheckinInput complete(CheckinInput checkin, const std::optional<std::string>& time_zone) const;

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
