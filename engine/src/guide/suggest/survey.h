// The figures of a Guidance that need no search.
#pragma once

#include <string>
#include <vector>

#include "kith/guide.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

/// Surveys the users within two hops of the criteria's user if `guidance` names one, and otherwise
/// a sample of all. Returns the ids of those to try queries for: that user, or some who have the
/// keywords and close friends, the best-connected first. The rest takes time in proportion to the
/// friendships read, so only the distances are charged, and they spend from `for_distances`.
std::vector<std::string> survey(Reader& reader, const Criteria& criteria, Budget& budget,
                                Budget& for_distances, Guidance& guidance);

}  // namespace kith::guide
