// The rules that concern one member's check-ins alone.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "query/src/context/query_context.h"
#include "query/src/context/tie_graph.h"

namespace kith {

/// For each user, how many of the check-ins that count lie within the limit of `criteria.near`.
std::vector<uint64_t> visits_near(Reader& reader, const Criteria& criteria,
                                  std::span<const UserId> users, Budget& budget);
/// For each user, whether their own check-ins let them be a member: they meet `criteria.near`, and
/// have some that count if distances need them.
std::vector<bool> pass_by_visits(Reader& reader, const Criteria& criteria,
                                 std::span<const UserId> users, Budget& budget);

/// Drops from a walk's graph those whom their own check-ins rule out. Returns false if the query's
/// user is one of them.
bool drop_by_visits(QueryContext& context, TieGraph& graph);

}  // namespace kith
