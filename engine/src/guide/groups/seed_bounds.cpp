// A user reaches no more users than there are walks from them. A seed's walks begin with a friend
// of lower rank, who has few friends unless the seed is a hub, so most bounds are low.
#include "engine/src/guide/groups/seed_bounds.h"

#include <algorithm>

#include "layout/src/social/adjacency.h"

namespace kith::guide {

std::vector<uint32_t> bound_seeds(Reader& reader, const Criteria& limits,
                                  std::span<const uint32_t> rank_of, uint32_t ranked,
                                  Budget& budget) {
  // Longer walks are too many to bound anything.
  constexpr uint32_t kMostHops = 3;
  // By rank. From the second hop on, a friend's count includes the user, who stands in for the
  // friend.
  std::vector<uint32_t> others(ranked, limits.max_hops > kMostHops ? ranked : 0);
  std::vector<uint32_t> further(ranked);
  const DistanceLimit max_distance = limits.max_stored_distance();
  AdjacencyReader adjacency(reader);
  for (uint32_t hops = 1; hops <= limits.max_hops && limits.max_hops <= kMostHops; ++hops) {
    for (uint32_t user = 0; user < rank_of.size(); ++user) {
      const uint32_t rank = rank_of[user];
      if (rank == kNoRank) continue;
      budget.watch(500);
      const uint32_t highest_rank = hops == limits.max_hops ? rank : 0;
      uint64_t sum = 0;
      adjacency.for_each_friendship(UserId{user}, limits.k, [&](const Friendship& friendship) {
        const uint32_t other = rank_of[number(friendship.other)];
        if (other == kNoRank || other < highest_rank) return;
        if (max_distance.surely_beyond(friendship.least_distance)) return;
        sum += std::max(others[other], 1U);
      });
      further[rank] = static_cast<uint32_t>(std::min<uint64_t>(sum, ranked));
    }
    others.swap(further);
  }
  for (uint32_t rank = 0; rank < ranked; ++rank) {
    further[rank] = std::min(others[rank] + 1, ranked - rank);
  }
  return further;
}

uint32_t count_reach(Reader& reader, const Criteria& limits, std::span<const uint32_t> rank_of,
                     UserId seed, Budget& budget) {
  const DistanceLimit max_distance = limits.max_stored_distance();
  AdjacencyReader adjacency(reader);
  std::vector<bool> is_reached(rank_of.size());
  is_reached[number(seed)] = true;
  std::vector<UserId> reached{seed};
  size_t next = 0;
  for (uint32_t hops = 0; hops < limits.max_hops && next < reached.size(); ++hops) {
    std::sort(reached.begin() + static_cast<ptrdiff_t>(next), reached.end());
    for (const size_t end = reached.size(); next < end; ++next) {
      budget.watch(500);
      adjacency.for_each_friendship(reached[next], limits.k, [&](const Friendship& friendship) {
        const uint32_t other = number(friendship.other);
        if (is_reached[other] || rank_of[other] == kNoRank ||
            rank_of[other] < rank_of[number(seed)] ||
            max_distance.surely_beyond(friendship.least_distance)) {
          return;
        }
        is_reached[other] = true;
        reached.push_back(friendship.other);
      });
    }
  }
  return static_cast<uint32_t>(reached.size());
}

}  // namespace kith::guide
