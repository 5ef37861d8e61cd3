// Answers for all users that build on each other.
//
// Users are taken in blocks, and a block is searched in waves. A wave sees what the earlier ones
// found, and nothing of its own, so no answer depends on the threads. A hub is searched before its
// friends, even if its own turn comes much later: its community is often theirs too, and they can
// then leave the hub out, and with it most of their candidates.
#pragma once

#include <cstdint>
#include <functional>

#include "engine/src/database/database_state.h"
#include "kith/guide.h"

namespace kith::guide {

/// Tests shrink these.
struct SharingSizes {
  /// A smaller community is found as soon afresh.
  uint64_t least_shared = 64;
  uint32_t block = 256;
};

/// Not where a community depends on who asks, nor where the options are there to measure a query.
bool can_share(const Query& query, const QueryOptions& options);

/// As query_all(), but a stop may end it by throwing Stopped.
void query_all_sharing(DatabaseAccess::State& state, const Query& query,
                       const std::function<void(Trial)>& deliver, const QueryOptions& options,
                       unsigned threads, SharingSizes sizes = {});

}  // namespace kith::guide
