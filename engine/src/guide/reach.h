// Whom a user may reach, judged only by what the adjacency lists store.
#pragma once

#include <cstdint>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"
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

/// A bound on the user's communities: how many are within max_hops over possible ties, the user
/// among them. It stops counting at `enough`. It costs far less than a walk, which also reads the
/// friendships of those on the last hop.
uint64_t count_reach(Reader& reader, const Criteria& criteria, uint64_t enough, Budget& budget);

}  // namespace kith::guide
