// A user reaches no more users than there are walks from them. A seed's walks begin with a friend
// of lower rank, who has few friends unless the seed is a hub, so most bounds are low.
#include <algorithm>
#include <utility>

#include "engine/src/guide/groups/groups.h"
#include "engine/src/guide/reach.h"

namespace kith::guide {
namespace {

enum class FirstHop : uint8_t { ToAnyone, ToLowerRank };

/// By rank, at most how many others a user reaches.
std::vector<uint32_t> count_walks(Reader& reader, const Criteria& limits,
                                  std::span<const uint32_t> rank_of, uint32_t ranked,
                                  FirstHop first_hop, Budget& budget) {
  // Longer walks are too many to bound anything.
  constexpr uint32_t kMostHops = 3;
  // By rank. From the second hop on, a friend's count includes the user, who stands in for the
  // friend.
  std::vector<uint32_t> others(ranked, limits.max_hops > kMostHops ? ranked : 0);
  std::vector<uint32_t> further(ranked);
  AdjacencyReader adjacency(reader);
  for (uint32_t hops = 1; hops <= limits.max_hops && limits.max_hops <= kMostHops; ++hops) {
    for (uint32_t user = 0; user < rank_of.size(); ++user) {
      const uint32_t rank = rank_of[user];
      if (rank == kNoRank) continue;
      budget.watch(500);
      const uint32_t highest_rank =
          hops == limits.max_hops && first_hop == FirstHop::ToLowerRank ? rank : 0;
      uint64_t sum = 0;
      for_each_possible_tie(adjacency, limits, UserId{user}, [&](UserId tied) {
        const uint32_t other = rank_of[number(tied)];
        if (other != kNoRank && other >= highest_rank) sum += std::max(others[other], 1U);
      });
      further[rank] = static_cast<uint32_t>(std::min<uint64_t>(sum, ranked));
    }
    others.swap(further);
  }
  return others;
}

}  // namespace

std::vector<uint32_t> bound_seeds(Reader& reader, const Criteria& limits,
                                  std::span<const uint32_t> rank_of, uint32_t ranked,
                                  Budget& budget) {
  std::vector<uint32_t> bounds =
      count_walks(reader, limits, rank_of, ranked, FirstHop::ToLowerRank, budget);
  for (uint32_t rank = 0; rank < ranked; ++rank) {
    bounds[rank] = std::min(bounds[rank] + 1, ranked - rank);
  }
  return bounds;
}

std::vector<bool> users_who_may_beat(uint64_t size, uint32_t highest_rank, Reader& reader,
                                     const Criteria& limits, std::vector<uint32_t> rank_of,
                                     uint32_t ranked, Budget& budget) {
  std::ranges::replace_if(rank_of, [&](uint32_t rank) { return rank < highest_rank; }, kNoRank);
  Criteria raised = limits;
  raised.k = limits.truss_to_exceed(size);
  const auto count_left = [&] {
    return std::ssize(rank_of) - std::ranges::count(rank_of, kNoRank);
  };
  for (auto left = count_left(); left > 0;) {
    const std::vector<uint32_t> others =
        count_walks(reader, raised, rank_of, ranked, FirstHop::ToAnyone, budget);
    std::ranges::replace_if(
        rank_of, [&](uint32_t rank) { return rank != kNoRank && others[rank] < size; }, kNoRank);
    const auto before = std::exchange(left, count_left());
    if (left >= before - before / 16) break;
  }
  std::vector<bool> may_beat(rank_of.size());
  for (size_t user = 0; user < rank_of.size(); ++user) may_beat[user] = rank_of[user] != kNoRank;
  return may_beat;
}

}  // namespace kith::guide
