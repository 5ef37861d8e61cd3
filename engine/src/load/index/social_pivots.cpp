
#include <algorithm>
#include <cstdlib>

#include "engine/src/common/pivot_search.h"
#include "engine/src/load/index/hops.h"

namespace kith {
namespace {

constexpr size_t kSocialPivotCandidates = 1024;

/// A pivot that only one of the two reaches is worth a little more than any finite bound.
int hop_bound(const HopTable& hops, size_t pivot, size_t a, size_t b) {
  const uint8_t to_a = hops.at(pivot, a);
  const uint8_t to_b = hops.at(pivot, b);
  return (to_a == kUnreached) != (to_b == kUnreached) ? hops.largest() + 1 : std::abs(to_a - to_b);
}

double sum_of_hop_bounds(const HopTable& hops, size_t sample, std::span<const uint32_t> pivots) {
  int sum = 0;
  for (size_t a = 0; a < sample; ++a) {
    for (size_t b = 0; b < a; ++b) {
      int best = 0;
      for (const uint32_t pivot : pivots) best = std::max(best, hop_bound(hops, pivot, a, b));
      sum += best;
    }
  }
  return sum;
}

}  // namespace

std::vector<UserId> choose_social_pivots(const SocialGraph& social, const IndexOptions& options,
                                         const Workers& workers) {
  if (options.social_pivots == 0) return {};
  std::vector<uint32_t> befriended;
  for (uint32_t user = 0; user < social.users(); ++user) {
    if (!social.friends[user].empty()) befriended.push_back(user);
  }
  std::mt19937_64 random(options.seed);
  const auto draw_users = [&](size_t count) {
    std::vector<uint32_t> users = draw_distinct(count, befriended.size(), random);
    for (uint32_t& user : users) user = befriended[user];
    return users;
  };
  // Hops are symmetric, so one search from the sample prices every candidate.
  const std::vector<uint32_t> sample = draw_users(kMostHopSources);
  const std::vector<uint32_t> candidates = draw_users(kSocialPivotCandidates);
  const HopTable hops(social.friends, sample, candidates, workers);
  const auto cost = [&](std::span<const uint32_t> pivots) {
    return -sum_of_hop_bounds(hops, sample.size(), pivots);
  };

  std::vector<UserId> pivots;
  for (const uint32_t chosen :
       search_pivots(options.social_pivots, candidates.size(), options, random, workers, cost)) {
    pivots.push_back(UserId{candidates[chosen]});
  }
  return pivots;
}

}  // namespace kith
