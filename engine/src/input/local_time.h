#pragma once

#include <cstdint>
#include <string_view>

namespace kith::input {

/// What the clocks of a zone showed at an instant, both in seconds since 1970. Throws
/// InvalidArgument if the zone is unknown.
int64_t local_time_in(std::string_view time_zone, int64_t instant);

}  // namespace kith::input
