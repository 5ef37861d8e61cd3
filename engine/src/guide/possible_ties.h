#pragma once

#include "query/src/context/criteria.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith::guide {

/// Visits those of the user's friends whom the stored truss number and distance allow as a tie.
template <class Visit>
void for_each_possible_tie(AdjacencyReader& adjacency, const Criteria& limits, UserId user,
                           Visit visit) {
  const DistanceLimit max_distance = limits.max_stored_distance();
  adjacency.for_each_friendship(user, limits.k, [&](const Friendship& friendship) {
    if (!max_distance.surely_beyond(friendship.least_distance)) visit(friendship.other);
  });
}

}  // namespace kith::guide
