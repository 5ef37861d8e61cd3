#include <algorithm>
#include <cmath>

#include "engine/src/load/distances/pair_table.h"
#include "storage/src/layout/social/adjacency.h"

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
constexpr size_t kRoughlySampledUsersForPairs = 1024;
constexpr double kBytesPerPair = 3.3;
/// To choose, list and store a pair takes about as long as so many routes.
constexpr size_t kRoutesPerPair = 128;

}  // namespace

PairChoice::PairChoice(const Network& network, const PivotDistances& pivots,
                       PairAllowance allowance, bool is_rough, const Workers& workers)
    : network_(network),
      pivots_(pivots),
      stride_(
          static_cast<uint32_t>(network.social.users() / (is_rough ? kRoughlySampledUsersForPairs
                                                                   : kSampledUsersForPairs) +
                                1)) {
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
  fit_to(draw_sample(allowance, workers));
}

bool PairChoice::is_eligible(uint32_t user) const {
  const size_t places = network_.visits[user].size();
  return places > 0 && places <= kMostPlacesInTable;
}

size_t PairChoice::list_candidates(uint32_t user, Scratch& scratch, bool below_too) const {
  scratch.partners.clear();
  if (!is_eligible(user)) return 0;
  scratch.seen.resize(close_friends_.size());
  scratch.seen[user] = {user, 0};
  const uint32_t least = below_too ? 0 : user + 1;
  const auto add = [&](uint32_t other, uint32_t circle) {
    Scratch::Sighting& seen = scratch.seen[other];
    if (seen.from == user) {
      seen.circle = std::min(seen.circle, circle);
    } else {
      seen = {user, circle};
      scratch.partners.push_back(other);
    }
  };
  for (const UserId other : network_.social.friends[user]) {
    if (number(other) >= least && is_eligible(number(other))) add(number(other), 0);
  }
  const size_t friends = scratch.partners.size();

  size_t looks = kLooksPerUser + kLooksPerFriend * close_friends_[user].size();
  for (const uint32_t middle : close_friends_[user]) {
    const std::span<const uint32_t> all = close_friends_[middle];
    if (all.size() > widest_circle_) continue;
    const std::span<const uint32_t> above(std::ranges::lower_bound(all, least), all.end());
    if (above.size() > looks) continue;
    looks -= above.size();
    for (const uint32_t other : above) add(other, static_cast<uint32_t>(all.size()));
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
  for (size_t user = 0; user < users; user += stride_) {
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

PairChoice::Sample PairChoice::draw_sample(PairAllowance allowance, const Workers& workers) const {
  Sample sample{.pairs_left = static_cast<double>(allowance.bytes) / stride_ / kBytesPerPair,
                .routes_left = static_cast<double>(allowance.routes) / stride_};
  Scratch scratch;
  for (uint32_t user = 0; user < close_friends_.size(); user += stride_) {
    workers.check_stop();
    const size_t friends = list_candidates(user, scratch, false);
    const PivotVector own = pivots_.of(user);
    for (size_t index = 0; index < scratch.partners.size(); ++index) {
      const uint32_t other = scratch.partners[index];
      const float bound = own.lower_bound(vector_of(other, scratch));
      if (bound > far_bound_) continue;
      // The user's places go kLanes at a time, and seldom fill their first and last batch.
      const auto routes = static_cast<uint32_t>(
          kRoutesPerPair + (network_.visits[user].size() + kLanes) * network_.visits[other].size());
      if (index < friends) {
        sample.pairs_left -= 1;
        sample.routes_left -= routes;
      } else {
        sample.second_hops.push_back({{bound, other - user}, scratch.seen[other].circle, routes});
      }
    }
  }
  return sample;
}

PairChoice::Priority PairChoice::find_last_that_fits(Sample& sample) const {
  std::vector<Sample::Pair>& pairs = sample.second_hops;
  if (sample.pairs_left >= static_cast<double>(pairs.size())) return {far_bound_, UINT32_MAX};
  if (sample.pairs_left < 1) return {0, 0};
  const auto last = pairs.begin() + static_cast<ptrdiff_t>(sample.pairs_left - 1);
  std::ranges::nth_element(pairs, last, {}, &Sample::Pair::priority);
  return last->priority;
}

// A query in a wide circle goes to the roads for some pair anyway, and then the rest cost it
// little. So the widest circles are the first to go when the work is too much.
void PairChoice::fit_to(Sample sample) {
  std::vector<Sample::Pair>& pairs = sample.second_hops;
  last_kept_ = find_last_that_fits(sample);
  double routes = 0;
  for (const Sample::Pair& pair : pairs) routes += pair.priority <= last_kept_ ? pair.routes : 0;
  if (routes <= std::max(sample.routes_left, 0.0)) return;

  std::ranges::sort(pairs, {}, &Sample::Pair::circle);
  for (const Sample::Pair& pair : pairs) {
    sample.routes_left -= pair.routes;
    if (sample.routes_left >= 0) continue;
    widest_circle_ = pair.circle - 1;
    break;
  }
  std::erase_if(pairs, [&](const Sample::Pair& pair) { return pair.circle > widest_circle_; });
  last_kept_ = find_last_that_fits(sample);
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
