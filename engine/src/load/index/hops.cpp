#include "engine/src/load/index/hops.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace kith {
namespace {

/// Breadth-first searches from up to 64 sources at once, with a bit for each.
class HopSearches {
 public:
  HopSearches(const Lists<UserId>& friends, std::span<const uint32_t> sources)
      : friends_(friends), seen_(friends.size()), arrived_(seen_), arriving_(seen_) {
    for (size_t source = 0; source < sources.size(); ++source) {
      arrive(sources[source], uint64_t{1} << source);
      all_ |= uint64_t{1} << source;
    }
  }

  /// Calls reach(user, sources, hops) for the sources that are exactly so many hops from the user.
  template <class Reach>
  void run(const Workers& workers, Reach reach) {
    for (uint8_t hops = 0; !next_.empty(); hops = std::min<uint8_t>(hops + 1, kSaturatedHops)) {
      workers.check_stop();
      for (const uint32_t user : frontier_) arrived_[user] = 0;
      std::swap(arrived_, arriving_);
      std::swap(frontier_, next_);
      next_.clear();
      size_t steps = frontier_.size();
      for (const uint32_t user : frontier_) {
        reach(user, arrived_[user], hops);
        steps += friends_[user].size();
      }
      if (steps * kPullsPerPush > friends_.size() + friends_.items.size()) {
        pull();
      } else {
        push();
      }
    }
  }

 private:
  /// Pulling reads every list, but in order and without a branch (Beamer, Asanović and Patterson).
  static constexpr size_t kPullsPerPush = 8;

  void arrive(uint32_t user, uint64_t sources) {
    const uint64_t fresh = sources & ~seen_[user];
    if (fresh == 0) return;
    if (arriving_[user] == 0) next_.push_back(user);
    arriving_[user] |= fresh;
    seen_[user] |= fresh;
  }

  void push() {
    for (const uint32_t user : frontier_) {
      for (const UserId other : friends_[user]) arrive(number(other), arrived_[user]);
    }
  }

  void pull() {
    for (uint32_t user = 0; user < friends_.size(); ++user) {
      if (seen_[user] == all_) continue;
      uint64_t sources = 0;
      for (const UserId other : friends_[user]) sources |= arrived_[number(other)];
      arrive(user, sources);
    }
  }

  const Lists<UserId>& friends_;
  uint64_t all_ = 0;
  /// By user: the searches that have come so far, at the latest hop, and at the next.
  std::vector<uint64_t> seen_;
  std::vector<uint64_t> arrived_;
  std::vector<uint64_t> arriving_;
  std::vector<uint32_t> frontier_;
  std::vector<uint32_t> next_;
};

}  // namespace

HopTable::HopTable(const Lists<UserId>& friends, std::span<const uint32_t> sources,
                   const Workers& workers)
    : sources_(sources.size()), hops_(friends.size() * sources_, kUnreached) {
  HopSearches(friends, sources).run(workers, [&](uint32_t user, uint64_t arrived, uint8_t hops) {
    record(user, arrived, hops);
  });
}

HopTable::HopTable(const Lists<UserId>& friends, std::span<const uint32_t> sources,
                   std::span<const uint32_t> targets, const Workers& workers)
    : sources_(sources.size()), hops_(targets.size() * sources_, kUnreached) {
  constexpr uint32_t kNoTarget = UINT32_MAX;
  std::vector<uint32_t> target_of(friends.size(), kNoTarget);
  for (uint32_t target = 0; target < targets.size(); ++target) target_of[targets[target]] = target;
  HopSearches(friends, sources).run(workers, [&](uint32_t user, uint64_t arrived, uint8_t hops) {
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
