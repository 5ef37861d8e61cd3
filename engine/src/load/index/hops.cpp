#include "engine/src/load/index/hops.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace kith {
namespace {

/// Calls reach(user, sources, hops) for the sources that are exactly so many hops from the user.
template <class Reach>
void spread_hops(const Lists<UserId>& friends, std::span<const uint32_t> sources,
                 const Workers& workers, Reach reach) {
  constexpr size_t kUsersPerCheck = 1 << 14;
  struct Searches {
    uint64_t seen = 0;
    uint64_t arriving = 0;
  };
  std::vector<Searches> at(friends.size());
  std::vector<uint32_t> next(sources.begin(), sources.end());
  for (size_t source = 0; source < sources.size(); ++source) {
    at[sources[source]] = {uint64_t{1} << source, uint64_t{1} << source};
  }
  std::vector<std::pair<uint32_t, uint64_t>> frontier;
  size_t scanned = 0;
  for (uint8_t hops = 0; !next.empty(); hops = std::min<uint8_t>(hops + 1, kSaturatedHops)) {
    frontier.clear();
    for (const uint32_t user : next)
      frontier.emplace_back(user, std::exchange(at[user].arriving, 0));
    next.clear();
    for (const auto& [user, arrived] : frontier) {
      if (++scanned % kUsersPerCheck == 0) workers.check_stop();
      reach(user, arrived, hops);
      for (const UserId id : friends[user]) {
        const uint32_t other = number(id);
        const uint64_t fresh = arrived & ~at[other].seen;
        if (fresh == 0) continue;
        if (at[other].arriving == 0) next.push_back(other);
        at[other].arriving |= fresh;
        at[other].seen |= fresh;
      }
    }
  }
}

}  // namespace

HopTable::HopTable(const Lists<UserId>& friends, std::span<const uint32_t> sources,
                   const Workers& workers)
    : sources_(sources.size()), hops_(friends.size() * sources_, kUnreached) {
  spread_hops(friends, sources, workers,
              [&](uint32_t user, uint64_t arrived, uint8_t hops) { record(user, arrived, hops); });
}

HopTable::HopTable(const Lists<UserId>& friends, std::span<const uint32_t> sources,
                   std::span<const uint32_t> targets, const Workers& workers)
    : sources_(sources.size()), hops_(targets.size() * sources_, kUnreached) {
  constexpr uint32_t kNoTarget = UINT32_MAX;
  std::vector<uint32_t> target_of(friends.size(), kNoTarget);
  for (uint32_t target = 0; target < targets.size(); ++target) target_of[targets[target]] = target;
  spread_hops(friends, sources, workers, [&](uint32_t user, uint64_t arrived, uint8_t hops) {
    if (target_of[user] != kNoTarget) record(target_of[user], arrived, hops);
  });
}

void HopTable::record(size_t target, uint64_t sources, uint8_t hops) {
  largest_ = hops;
  for (; sources != 0; sources &= sources - 1) {
    hops_[target * sources_ + static_cast<size_t>(std::countr_zero(sources))] = hops;
  }
}

}  // namespace kith
