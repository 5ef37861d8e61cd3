// The quick way to a query's next members, which reads only the friendships of the last ones.
#pragma once

#include <optional>
#include <vector>

#include "query/src/context/query_context.h"

namespace kith::watch {

/// Those of `users`, who ascend, whom no rule on one user keeps out, nor their distance to `asker`.
std::vector<UserId> admitted(QueryContext& context, std::vector<UserId> users,
                             std::optional<UserId> asker);

/// A community of max_size members, ascending, that keeps all whom Criteria::prefer can have it
/// keep. It is empty if none is found close by, which proves nothing. It may throw Stopped.
std::vector<UserId> fill_gaps(QueryContext& context);

}  // namespace kith::watch
