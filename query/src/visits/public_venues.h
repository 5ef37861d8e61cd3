#pragma once

#include <set>
#include <span>
#include <string>

#include "query/src/context/budget.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// Of the venues with these keys (see visitors_key()), those that three users of the database have
/// visited, and that no check-in calls a home.
std::set<std::string> public_venues(Reader& reader, std::span<const std::string> keys,
                                    Budget& budget);

}  // namespace kith
