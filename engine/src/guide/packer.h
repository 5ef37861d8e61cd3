// Disjoint communities, greedily largest first.
//
// Users are ranked, and a community belongs to its first member. So each is looked for once, and
// since the best-connected come first, most users' searches are free of them and small. A user's
// seed is the largest community that belongs to them. Taking users away can only shrink a seed,
// so its old bound holds, and it is searched again only when that bound is the highest left.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "engine/src/database/database_state.h"
#include "engine/src/guide/deadline.h"
#include "kith/guide.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"

namespace kith::guide {

struct Packing {
  struct Community {
    /// Ascending.
    std::vector<UserId> members;
    uint64_t bound = 0;
  };
  std::vector<Community> communities;
  /// Set if a community may be missing from the end.
  std::optional<StopCause> stopped_by;
};

struct PackingTask {
  /// Its user is of no account.
  const Criteria& limits;
  const GroupOptions& options;
  uint64_t max_steps = 0;
  const Deadline& deadline;
  /// All who may be members, and have a keyword.
  std::vector<UserId> ranked;
};

Packing pack_communities(DatabaseAccess::State& state, const PackingTask& task);

}  // namespace kith::guide
