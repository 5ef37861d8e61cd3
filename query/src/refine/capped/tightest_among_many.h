#pragma once

#include <cstdint>

#include "query/src/refine/candidates.h"
#include "query/src/refine/capped/tightest.h"

namespace kith {

/// TightestSearch::run() for any number of candidates.
bool search_among_many(const Candidates& candidates, TightestSearch& search, uint32_t size,
                       uint64_t until);

}  // namespace kith
