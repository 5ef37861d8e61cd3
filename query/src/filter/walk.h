#pragma once

#include <span>

#include "query/src/context/query_context.h"
#include "query/src/context/tie_graph.h"
#include "query/src/filter/early_search.h"
#include "query/src/filter/pruning.h"

namespace kith {

/// The `walk` filter: goes outward from the query's user over only those friendships that could be
/// ties, and returns them with the users who pass the rules. The query's user is always among them.
/// It may leave out those who can be in no better community than the `early` search has found.
TieGraph walk(QueryContext& context, Pruning& pruning, EarlySearch early = {});

/// The same with every rule on, and through `candidates` alone, who ascend. This is how refinement
/// reads the friendships among another filter's users.
TieGraph walk_among(QueryContext& context, std::span<const UserId> candidates);

}  // namespace kith
