#pragma once

#include <optional>
#include <span>

#include "query/src/context/query_context.h"
#include "query/src/refine/refine.h"

namespace kith {

/// Raises the k of `criteria`, which are those of `context`, to the highest that has a community,
/// and leaves one in `findings`. It stays 2, perhaps with no community, if no higher one is found.
/// All of that holds after a stop too. Returns whether every higher k is ruled out.
bool raise_k(QueryContext& context, Criteria& criteria, Findings& findings,
             std::optional<std::span<const UserId>> candidates);

}  // namespace kith
