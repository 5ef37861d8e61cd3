// Why a user is left out of an answer, and what would let them in.
#pragma once

#include <vector>

#include "engine/src/guide/probing/prober.h"
#include "kith/guide.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

// The rules that keep one user out, with their figures.

/// Those that the user breaks in every set that holds the required users.
std::vector<Absence::Conflict> find_barriers(Reader& reader, const Criteria& criteria,
                                             Budget& budget, UserId user);

/// Those that the user breaks on joining `members`, who are a community: the worst case of each.
std::vector<Absence::Conflict> find_conflicts(Reader& reader, const Criteria& criteria,
                                              Budget& budget, UserId user,
                                              std::vector<UserId> members);

/// For a query that a probe of this `size` has failed. Unless `may_release_required`, its `with` is
/// left alone.
Loosenings find_changes(Prober& prober, const Query& query, bool may_release_required,
                        uint64_t size = 2);

}  // namespace kith::guide
