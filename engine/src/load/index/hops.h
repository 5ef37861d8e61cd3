// Breadth-first search from up to 64 users at once, a bit for each. Searches that reach a user in
// the same round share the scan of that user's friends.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/src/common/network.h"
#include "kith/index_options.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/index/bounds.h"

namespace kith {

inline constexpr size_t kMostHopSources = 64;

/// Hop counts from a few sources to some targets, kUnreached where there is no path.
class HopTable {
 public:
  HopTable() = default;
  /// To every user. The sources are distinct.
  HopTable(const Lists<UserId>& friends, std::span<const uint32_t> sources, const Workers& workers);
  /// To distinct `targets` only, which at() then takes by their place in that list.
  HopTable(const Lists<UserId>& friends, std::span<const uint32_t> sources,
           std::span<const uint32_t> targets, const Workers& workers);

  uint8_t at(size_t target, size_t source) const { return hops_[target * sources_ + source]; }
  /// The highest count short of kUnreached.
  uint8_t largest() const { return largest_; }

 private:
  void record(size_t target, uint64_t sources, uint8_t hops);

  size_t sources_ = 0;
  std::vector<uint8_t> hops_;
  uint8_t largest_ = 0;
};

/// The users whose hop counts give the highest sum of lower bounds over a sample of pairs. There
/// are fewer than the options ask for if fewer users have friends.
std::vector<UserId> choose_social_pivots(const SocialGraph& social, const IndexOptions& options,
                                         const Workers& workers);

}  // namespace kith
