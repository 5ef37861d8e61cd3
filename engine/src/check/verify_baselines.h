#pragma once

#include "query/src/context/budget.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// The road graph and the places' distances to the pivots, where the database has them.
void verify_baselines(Reader& reader, Budget& budget);

}  // namespace kith
