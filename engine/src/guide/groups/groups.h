// The steps that find groups and describe them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/src/database/database_state.h"
#include "engine/src/guide/deadline.h"
#include "kith/guide.h"
#include "kith/query.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

/// Ascending, and among them all whose mean road distance to `point` is at most `limit`. It reads
/// only the part of the index around the point.
std::vector<UserId> users_perhaps_near(Reader& reader, Point point, double limit, Budget& budget);

inline constexpr uint32_t kNoRank = UINT32_MAX;

/// By rank, a size that no community exceeds in which that user ranks highest. `rank_of` is by
/// user, and gives `ranked` of them a rank. It takes one pass over the friendships for each hop.
std::vector<uint32_t> bound_seeds(Reader& reader, const Criteria& limits,
                                  std::span<const uint32_t> rank_of, uint32_t ranked,
                                  Budget& budget);

/// By user: false for one who is in no community of more than `size` users of `highest_rank` or
/// lower. It drops whoever has too few walks, again and again. Without the top hubs, few are left.
std::vector<bool> users_who_may_beat(uint64_t size, uint32_t highest_rank, Reader& reader,
                                     const Criteria& limits, std::vector<uint32_t> rank_of,
                                     uint32_t ranked, Budget& budget);

// Communities that share no member, taken greedily with the best first.
//
// Users are ranked, the best-connected first, and a community belongs to its highest-ranked member:
// its seed. The search around a seed bars everyone who ranks higher. So each community is looked
// for once, and most searches are free of hubs and small. A count of walks bounds each seed at
// first, and most are never searched unless many communities are wanted. Taking users away can only
// make a seed's communities worse, so its old bound holds, and it is searched again only when that
// bound is the highest left.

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
  uint64_t steps = 0;
};

struct PackingTask {
  /// Each search puts its seed in place of their `user`.
  const Criteria& limits;
  const GroupOptions& options;
  uint64_t max_steps = 0;
  const Deadline& deadline;
  /// All who meet the rules that concern one member alone, the highest-ranked first.
  std::vector<UserId> ranked;
  /// It takes the place of that of `options`.
  uint64_t max_groups = UINT64_MAX;
};

Packing pack_communities(DatabaseAccess::State& state, const PackingTask& task);

/// The groups of GroupOptions::since that still hold, and then the successors of those that broke.
/// Each has grown as far as it can without the members of the others. They leave `task.ranked`.
Packing keep_earlier_groups(Reader& reader, PackingTask& task);

/// Gives each group its key, compares it with the earlier one, and lists those that are gone.
void assign_keys(const std::optional<std::vector<EarlierGroup>>& since, Groups& groups);

/// Throws unless these go together, and suit groups.
void check_group_options(const Query& limits, const GroupOptions& options);

struct DescriptionTask {
  DatabaseAccess::State& state;
  const Query& limits;
  const Criteria& criteria;
  const GroupOptions& options;
  const Deadline& deadline;
  /// By group, in the order of its ids.
  std::span<const std::vector<UserId>> members;
};

/// Gives the groups what they lack beyond their members, and warns of what it has to leave out.
void describe_groups(const DescriptionTask& task, Groups& groups);

}  // namespace kith::guide
