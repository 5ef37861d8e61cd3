#include "engine/src/load/distances/pair_choice.h"

#include <algorithm>
#include <cmath>

#include "layout/src/social/adjacency.h"

namespace kith {
namespace {

/// A user with more places would make every block that holds one of their friends slow.
constexpr size_t kMostPlacesInTable = 4096;
/// How many friends' friends a user's row may look at, so that hubs cost time in proportion.
constexpr size_t kLooksPerUser = 2048;
constexpr size_t kLooksPerFriend = 256;
/// A pair is far beyond this multiple of this quantile of the bounds between close friends.
constexpr float kFarMultiple = 3;
constexpr double kFarQuantile = 0.9;
constexpr size_t kSampledUsersForPairs = 4096;

uint32_t pair_sample_stride(size_t users) {
  return static_cast<uint32_t>(users / kSampledUsersForPairs + 1);
}

}  // namespace

PairChoice::PairChoice(const Network& network, const PivotDistances& pivots, uint64_t table_bytes,
                       const Workers& workers)
    : network_(network), pivots_(pivots) {
  const SocialGraph& social = network.social;
  close_friends_.items.reserve(static_cast<size_t>(std::ranges::count_if(
      social.truss, [](uint16_t truss) { return truss >= kLeastHeadTruss; })));
  for (uint32_t user = 0; user < social.users(); ++user) {
    for (size_t arc = social.friends.starts[user]; arc < social.friends.starts[user + 1]; ++arc) {
      const uint32_t other = number(social.friends.items[arc]);
      if (social.truss[arc] >= kLeastHeadTruss && is_eligible(other)) {
        close_friends_.items.push_back(other);
      }
    }
    close_friends_.close_list();
  }
  far_bound_ = find_far_bound();
  last_kept_ = find_last_that_fits(table_bytes, workers);
}

bool PairChoice::is_eligible(uint32_t user) const {
  const size_t places = network_.visits[user].size();
  return places > 0 && places <= kMostPlacesInTable;
}

size_t PairChoice::list_candidates(uint32_t user, Scratch& scratch, bool below_too) const {
  scratch.partners.clear();
  if (!is_eligible(user)) return 0;
  scratch.seen_from.resize(close_friends_.size(), UINT32_MAX);
  scratch.seen_from[user] = user;
  const uint32_t least = below_too ? 0 : user + 1;
  const auto add = [&](uint32_t other) {
    if (std::exchange(scratch.seen_from[other], user) != user) scratch.partners.push_back(other);
  };
  for (const UserId other : network_.social.friends[user]) {
    if (number(other) >= least && is_eligible(number(other))) add(number(other));
  }
  const size_t friends = scratch.partners.size();

  size_t looks = kLooksPerUser + kLooksPerFriend * close_friends_[user].size();
  for (const uint32_t middle : close_friends_[user]) {
    const std::span<const uint32_t> all = close_friends_[middle];
    const std::span<const uint32_t> above(std::ranges::lower_bound(all, least), all.end());
    if (above.size() > looks) continue;
    looks -= above.size();
    for (const uint32_t other : above) add(other);
  }
  return friends;
}

const PivotVector& PairChoice::vector_of(uint32_t user, Scratch& scratch) const {
  constexpr size_t kRecent = 2048;
  if (scratch.recent_vectors.empty()) scratch.recent_vectors.assign(kRecent, {0, pivots_.of(0)});
  auto& recent = scratch.recent_vectors[user % kRecent];
  if (recent.first != user) recent = {user, pivots_.of(user)};
  return recent.second;
}

float PairChoice::find_far_bound() const {
  std::vector<float> bounds;
  const size_t users = close_friends_.size();
  for (size_t user = 0; user < users; user += pair_sample_stride(users)) {
    const PivotVector own = pivots_.of(user);
    const std::span<const uint32_t> friends = close_friends_[user];
    // No one user's friends may outweigh everyone else's.
    for (size_t index = 0; index < friends.size(); index += friends.size() / 32 + 1) {
      const float bound = own.lower_bound(pivots_.of(friends[index]));
      if (std::isfinite(bound)) bounds.push_back(bound);
    }
  }
  if (bounds.empty()) return 0;
  const auto quantile =
      bounds.begin() + static_cast<ptrdiff_t>(static_cast<double>(bounds.size()) * kFarQuantile);
  std::ranges::nth_element(bounds, quantile);
  return *quantile * kFarMultiple;
}

PairChoice::Priority PairChoice::find_last_that_fits(uint64_t table_bytes,
                                                     const Workers& workers) const {
  constexpr double kBytesPerPair = 3.3;
  const uint32_t stride = pair_sample_stride(close_friends_.size());
  double room = static_cast<double>(table_bytes) / stride / kBytesPerPair;
  std::vector<Priority> sample;
  Scratch scratch;
  for (uint32_t user = 0; user < close_friends_.size(); user += stride) {
    workers.check_stop();
    const size_t friends = list_candidates(user, scratch, false);
    const PivotVector own = pivots_.of(user);
    for (size_t index = 0; index < scratch.partners.size(); ++index) {
      const uint32_t other = scratch.partners[index];
      const float bound = own.lower_bound(vector_of(other, scratch));
      if (bound > far_bound_) continue;
      if (index < friends) {
        room -= 1;
      } else {
        sample.emplace_back(bound, other - user);
      }
    }
  }
  if (room >= static_cast<double>(sample.size())) return {far_bound_, UINT32_MAX};
  if (room < 1) return {0, 0};
  const auto last = sample.begin() + static_cast<ptrdiff_t>(room - 1);
  std::ranges::nth_element(sample, last);
  return *last;
}

std::span<const uint32_t> PairChoice::partners_of(uint32_t user, Scratch& scratch,
                                                  bool below_too) const {
  const size_t friends = list_candidates(user, scratch, below_too);
  std::vector<uint32_t>& partners = scratch.partners;
  const PivotVector own = pivots_.of(user);
  size_t kept = 0;
  for (size_t index = 0; index < partners.size(); ++index) {
    const uint32_t other = partners[index];
    const float bound = own.lower_bound(vector_of(other, scratch));
    const uint32_t gap = std::max(user, other) - std::min(user, other);
    if (index < friends ? bound <= far_bound_ : Priority(bound, gap) <= last_kept_) {
      partners[kept++] = other;
    }
  }
  partners.resize(kept);
  std::ranges::sort(partners);
  return partners;
}

}  // namespace kith
