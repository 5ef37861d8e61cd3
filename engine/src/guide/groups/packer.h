// Communities that share no member, taken greedily with the best first.
//
// Users are ranked, the best-connected first, and a community belongs to its highest-ranked member:
// its seed. The search around a seed bars everyone who ranks higher. So each community is looked
// for once, and most searches are free of hubs and small. A count of walks bounds each seed at
// first, and most are never searched unless many communities are wanted. Taking users away can only
// make a seed's communities worse, so its old bound holds, and it is searched again only when that
// bound is the highest left.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/src/database/database_state.h"
#include "engine/src/guide/deadline.h"
#include "kith/guide.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"

namespace kith::guide {

inline constexpr uint32_t kTiesOfHub = 256;

struct Packing {
  struct Community {
    /// Ascending.
    std::vector<UserId> members;
    /// No community among the users who were left is larger.
    uint64_t bound = 0;
    /// Whether none of them is better either: under max_size, as large and with more ties.
    bool is_best = false;
    /// Unless it is the best: what ended the search that could have lowered the bound.
    std::optional<StopCause> stopped_by;
  };
  std::vector<Community> communities;
  /// Set if a community may be missing from the end.
  std::optional<StopCause> stopped_by;
};

struct PackingTask {
  /// Each search puts its seed in place of their `user`.
  const Criteria& limits;
  const GroupOptions& options;
  uint64_t max_steps = 0;
  const Deadline& deadline;
  /// All who meet the rules that concern one member alone, the highest-ranked first.
  std::vector<UserId> ranked;
};

Packing pack_communities(DatabaseAccess::State& state, const PackingTask& task);

}  // namespace kith::guide
