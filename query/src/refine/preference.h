#pragma once

#include <cstdint>
#include <vector>

#include "query/src/context/query_context.h"

namespace kith {

/// Those of `users`, who ascend, who are within max_distance of `user`.
std::vector<UserId> near_to(QueryContext& context, std::vector<UserId> users, UserId user);

/// Goes through the query's user, `with` and `prefer`, and takes up to `size` who are `eligible`
/// and near enough to those taken. No community keeps more of the preferred, so a largest one that
/// holds these is an answer. Both lists ascend, and the result is empty if it lacks one who is
/// required.
std::vector<UserId> most_that_may_be_kept(QueryContext& context, std::vector<UserId> eligible,
                                          uint32_t size);

/// The query's user, `with` and `prefer`, ascending.
std::vector<UserId> named_users(const Criteria& criteria);

}  // namespace kith
