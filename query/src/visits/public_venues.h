#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "query/src/context/budget.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/topics/action_entries.h"

namespace kith {

/// Of the venues with these keys (see visitors_key()), those that three users of the database have
/// visited, and that no check-in calls a home.
std::set<std::string> public_venues(Reader& reader, std::span<const std::string> keys,
                                    Budget& budget);

/// For one venue by its id. No budget bounds it.
bool is_public_venue(Reader& reader, std::string_view id);

/// What a query's `item` names. There is none for a private venue, where the reader hides those.
std::optional<ItemEntry> find_asked_item(Reader& reader, std::string_view id);

}  // namespace kith
