#pragma once

#include <cstdint>

#include "query/src/refine/candidates.h"
#include "query/src/refine/refine.h"

namespace kith {

/// As refine(), but it pays no heed to Criteria::max_size. It also returns once it has a community
/// of `enough` members, and the bound then says nothing.
void find_largest(Candidates candidates, Findings& findings, uint32_t enough = kAnySize);

}  // namespace kith
