// Mean road distances as the paper has them: Dijkstra's algorithm from every check-in of a source,
// over the paged roads. It is here to show what the hierarchy is worth.
#pragma once

#include <span>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/roads/mean_distances.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// As mean_distances(), for a database that has the road graph.
std::vector<double> mean_distances_by_dijkstra(const VisitWeights& visitors,
                                               std::span<const Trip> trips, Reader& reader,
                                               Budget& budget);

}  // namespace kith
