#pragma once

#include "layout/src/reader.h"
#include "layout/src/social/adjacency.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/context/empty_reason.h"
#include "query/src/context/meter.h"
#include "query/src/roads/distances.h"

namespace kith {

/// One running query: what its walk and its refinement work with.
struct QueryContext {
  Reader& reader;
  const Criteria& criteria;
  Budget& budget;
  Meter& meter;
  /// If so, truss numbers and stored pair distances are not to be used.
  bool as_published = false;
  AdjacencyReader adjacency{reader};
  Distances distances{reader, budget};
  EmptyReason empty_reason;
};

}  // namespace kith
