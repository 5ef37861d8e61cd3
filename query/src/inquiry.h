#pragma once

#include "query/src/blame.h"
#include "query/src/budget.h"
#include "query/src/criteria.h"
#include "query/src/layout/adjacency.h"
#include "query/src/meter.h"
#include "query/src/reader.h"
#include "query/src/roads/distances.h"

namespace kith {

/// One running query: what its walk and its refinement work with.
struct Inquiry {
  Reader& reader;
  const Criteria& criteria;
  Budget& budget;
  Meter& meter;
  /// If so, truss numbers and stored pair distances are not to be used.
  bool as_published = false;
  AdjacencyReader adjacency{reader};
  Distances distances{reader, budget};
  Blame blame;
};

}  // namespace kith
