#pragma once

#include <vector>

#include "query/src/context/query_context.h"
#include "query/src/context/tie_graph.h"

namespace kith {

/// A community of any size in linear memory, or none: those who are within half of every limit of
/// one well-connected user, so that any two of them meet the limits by way of that user.
std::vector<UserId> ball_around_hub(QueryContext& context, const TieGraph& graph);

}  // namespace kith
