// The distance rule in refinement. It is the most expensive, so it comes after the others have
// thinned out the users, and asks the pair table, then the pivots, and only then the roads.
#pragma once

#include <vector>

#include "query/src/context/query_context.h"
#include "query/src/refine/rules/reducer.h"
#include "query/src/refine/rules/subproblem.h"

namespace kith {

/// `user`, and the others of `graph` who are within `limit` of them.
std::vector<Vertex> users_near(QueryContext& context, const TieGraph& graph, UserId user,
                               const DistanceLimit& limit);

/// Makes every two active users who are too far apart conflict. It reduces as it goes, and returns
/// false once no community of more than `floor` is left.
bool mark_far_pairs(QueryContext& context, Subproblem& problem, Reducer& reducer, uint32_t floor);

}  // namespace kith
