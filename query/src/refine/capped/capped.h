#pragma once

#include "query/src/refine/candidates.h"
#include "query/src/refine/refine.h"

namespace kith {

/// refine() under Criteria::max_size.
void find_capped(Candidates candidates, Findings& findings);

}  // namespace kith
