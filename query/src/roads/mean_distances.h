// Exact mean road distances between many pairs at once, for the load and for queries alike.
//
// This is RPHAST (Delling, Goldberg and Werneck). The hierarchy above the visitors' spots is
// selected once. Then 16 of the sources' spots at a time sweep up through it and down to the
// targets' spots. Time grows with the sources' spots times the size of that graph, and hardly with
// the number of pairs. Where there are no roads, straight lines take the place of the sweeps.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/roads/rphast.h"
#include "query/src/roads/visit_weights.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

/// Two members of one VisitWeights.
struct Trip {
  uint32_t source = 0;
  uint32_t target = 0;
};

/// Turns trips round so that the sources have few spots in all.
void choose_sources(const VisitWeights& visitors, std::span<Trip> trips);

/// By trip, each within DistanceScale::kError of the truth. `reach` is a guess at how far apart the
/// spots of a trip lie at most. It keeps the search off the rest of the map, and trips for which
/// it proves too short are measured again.
std::vector<double> mean_distances(const VisitWeights& visitors, std::span<const Trip> trips,
                                   double reach, UpwardArcs& hierarchy, Budget& budget,
                                   const RphastKernels& sweeps = RphastKernels::fastest());

}  // namespace kith
