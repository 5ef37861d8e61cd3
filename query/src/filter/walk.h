#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "query/src/context/query_context.h"
#include "query/src/context/tie_graph.h"
#include "query/src/filter/pruning.h"

namespace kith {

/// Searches those whom a walk has read so far. Returns how many ties to the friends of the query's
/// user anyone else needs, to be in a better community than is now known: kAnySize if none can be.
using Lookout = std::function<uint32_t(TieGraph part)>;

/// The `walk` filter: goes outward from the query's user over only those friendships that could be
/// ties, and returns them with the users who pass the rules. The query's user is always among them.
/// With a `lookout`, it leaves out those who can be in no better community than that has found.
TieGraph walk(QueryContext& context, Pruning& pruning, Lookout lookout = {});

/// The same with every rule on, and through `candidates` alone, who ascend. This is how refinement
/// reads the friendships among another filter's users.
TieGraph walk_among(QueryContext& context, std::span<const UserId> candidates);

}  // namespace kith
