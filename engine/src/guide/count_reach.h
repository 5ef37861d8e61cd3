#pragma once

#include <cstdint>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

/// A bound on the user's communities: how many are within max_hops over possible ties, the user
/// among them. It stops counting at `enough`. It costs far less than a walk, which also reads the
/// friendships of those on the last hop.
uint64_t count_reach(Reader& reader, const Criteria& criteria, uint64_t enough, Budget& budget);

}  // namespace kith::guide
