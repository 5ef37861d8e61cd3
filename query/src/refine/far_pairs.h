// The distance rule in refinement. It is the dearest, so it comes after the others have thinned out
// the users, and asks the pair table, then the pivots, and only then the roads.
#pragma once

#include <vector>

#include "query/src/inquiry.h"
#include "query/src/refine/subproblem.h"
#include "query/src/refine/tightener.h"

namespace kith {

/// `user`, and the others of `graph` who are within `limit` of them.
std::vector<Vertex> users_near(Inquiry& inquiry, const TieGraph& graph, UserId user,
                               const DistanceLimit& limit);

/// Makes every two living users who are too far apart conflict. It tightens as it goes, and returns
/// false once no community of more than `floor` is left.
bool mark_far_pairs(Inquiry& inquiry, Subproblem& problem, Tightener& tightener, uint32_t floor);

}  // namespace kith
