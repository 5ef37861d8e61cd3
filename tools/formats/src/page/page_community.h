#pragma once

#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/page/page_map.h"

namespace kith::formats {

/// The check-ins of the members that a page draws; with no members, those of the query's user.
PageMap::Visitors visitors_on_page(const Result& result);

/// One of the page's "communities", into an object that is open. `map` is null if nobody on the
/// page has a check-in.
void write_page_community(JsonWriter& json, const Result& result, const Info& info,
                          const PageMap* map, const PageMap::Visitors& visitors);

}  // namespace kith::formats
