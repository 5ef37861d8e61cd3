#include "engine/src/input/local_time.h"

#include <fmt/format.h>

#include "engine/src/input/readers/visit_times.h"
#include "layout/src/model/text.h"

namespace kith::input {

int64_t local_time_in(std::string_view time_zone, int64_t instant) {
  const std::optional<absl::TimeZone> zone = find_time_zone(time_zone);
  if (!zone) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("unknown time_zone {}: give a name such as America/New_York",
                            quote(time_zone)));
  }
  return instant + zone->At(absl::FromUnixSeconds(instant)).offset;
}

}  // namespace kith::input
