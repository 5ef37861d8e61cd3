// The rules that keep one user out, with their figures.
#pragma once

#include <vector>

#include "kith/guide.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

/// Those that the user breaks in every set that holds the required users.
std::vector<Absence::Conflict> find_barriers(Reader& reader, const Criteria& criteria,
                                             Budget& budget, UserId user);

/// Those that the user breaks on joining `members`, who are a community: the worst case of each.
std::vector<Absence::Conflict> find_conflicts(Reader& reader, const Criteria& criteria,
                                              Budget& budget, UserId user,
                                              std::vector<UserId> members);

}  // namespace kith::guide
