#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "kith/answer.h"
#include "query/src/context/budget.h"
#include "storage/src/layout/visits/visit_filter.h"

namespace kith {

/// Of the public venues in the members' check-ins that count, the `wanted` whose farthest member is
/// nearest, the best first. If there are `categories`, each has one of them. If the budget runs
/// out, it returns the best so far and adds a warning.
std::vector<MeetingPlace> find_meeting_places(Reader& reader, const VisitFilter& counted,
                                              std::span<const UserId> members, uint64_t wanted,
                                              std::span<const std::string> categories,
                                              Budget& budget, std::vector<std::string>& warnings);

}  // namespace kith
