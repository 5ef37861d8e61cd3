#pragma once

#include <vector>

#include "kith/query.h"
#include "query/src/context/budget.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

/// Ascending, and among them all whose mean road distance to `point` is at most `limit`. It reads
/// only the part of the index around the point.
std::vector<UserId> users_perhaps_near(Reader& reader, Point point, double limit, Budget& budget);

}  // namespace kith::guide
