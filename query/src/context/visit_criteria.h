// The parts of a query that concern check-ins. Each call throws an Error that names what is wrong.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "query/src/context/criteria.h"

namespace kith {

/// Those that some venue may have. Each of the others gets a warning.
std::vector<CategoryPattern> resolve_categories(Reader& reader, std::span<const std::string> names,
                                                std::vector<std::string>& warnings);
VisitFilter resolve_visit_filter(Reader& reader, const Query& query,
                                 std::vector<std::string>& warnings);
std::optional<Vicinity> resolve_vicinity(const Query& query, const RoadLayout& roads);
/// Throws unless the check-ins' times can be held against these bounds, of a window or a removal.
void check_bounds(const std::optional<Timestamp>& from, const std::optional<Timestamp>& until,
                  bool some_have_only_a_clock);

}  // namespace kith
