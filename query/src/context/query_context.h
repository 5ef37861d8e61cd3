#pragma once

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/context/empty_reason.h"
#include "query/src/context/meter.h"
#include "query/src/roads/distances.h"
#include "query/src/thresholds.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {

/// One running query: what its walk and its refinement work with.
struct QueryContext {
  Reader& reader;
  const Criteria& criteria;
  Budget& budget;
  Meter& meter;
  const Thresholds& thresholds = kDefaultThresholds;
  AdjacencyReader adjacency{reader};
  Distances distances{reader, budget, criteria.counted};
  EmptyReason empty_reason;
};

}  // namespace kith
