#include "engine/src/learn/inward_arcs.h"

#include <algorithm>
#include <utility>

namespace kith::learn {

InwardArcs::InwardArcs(Lists<uint32_t> friends, const Workers& workers)
    : friends_(std::move(friends)), workers_(workers), opposite_(size()), common_(size()) {
  constexpr size_t kArcsPerBlock = 16'384;
  std::vector<uint32_t> next = friends_.starts;
  size_t in_block = 0;
  for (uint32_t user = 0; user < users(); ++user) {
    for (const uint32_t arc : into(user)) opposite_[arc] = next[source(arc)]++;
    in_block += degree(user) + 1;
    if (in_block < kArcsPerBlock && user + 1 < users()) continue;
    blocks_.push_back(user + 1);
    in_block = 0;
  }
  count_common_friends();
}

/// Each friendship is counted from the end with more friends, by scanning the shorter list.
void InwardArcs::count_common_friends() {
  std::vector<std::vector<uint8_t>> marks(workers_.threads());
  for_each_user([&](uint32_t user, unsigned thread) {
    std::vector<uint8_t>& is_friend = marks[thread];
    is_friend.resize(users());
    for (const uint32_t other : friends_[user]) is_friend[other] = 1;
    for (const uint32_t arc : into(user)) {
      const uint32_t other = source(arc);
      if (std::pair(degree(other), other) > std::pair(degree(user), user)) continue;
      uint32_t common = 0;
      for (const uint32_t third : friends_[other]) common += is_friend[third];
      common_[arc] = common_[opposite(arc)] = static_cast<uint16_t>(std::min(common, 0xffffU));
    }
    for (const uint32_t other : friends_[user]) is_friend[other] = 0;
  });
}

}  // namespace kith::learn
