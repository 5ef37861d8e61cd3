#pragma once

#include <string>

#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/page/page_map.h"

namespace kith::formats {

/// Its visitors are the members that a page draws; with no members, the query's user.
MapMarks marks_on_page(const Result& result);

/// One of the page's "communities", into an object that is open. `map` is null if the page has
/// nothing to put on one.
void write_page_community(JsonWriter& json, const Result& result, const Info& info,
                          const PageMap* map, const MapMarks& marks);

/// The sentences that a page opens with: who they are, whom to contact first, and where to meet if
/// that was asked.
std::string community_lead(const Result& result, const Info& info);
std::string groups_lead(const Results& results);

}  // namespace kith::formats
