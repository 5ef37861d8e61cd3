#pragma once

#include <vector>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/filter/pruning.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// The paper's rule on distance, where the database has its table. It drops v if, for some pivot p,
/// the mean of |d(qi, p) - d(vj, p)| over all pairs of check-ins exceeds the limit. The candidates
/// ascend.
void drop_by_checkin_bound(Reader& reader, const Criteria& criteria, Pruning& pruning,
                           Budget& budget, std::vector<UserId>& candidates);

}  // namespace kith
