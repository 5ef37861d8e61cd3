// Which pairs of users the pair table holds: those that a query with k of 3 or more and two hops
// asks about, as far as they are near and there is room.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/distances/road_pivots.h"

namespace kith {

/// Thread-safe once it is made.
class PairChoice {
 public:
  PairChoice(const Network& network, const PivotDistances& pivots, uint64_t table_bytes,
             const Workers& workers);

  /// One thread's working memory.
  struct Scratch {
    std::vector<uint32_t> seen_from;
    std::vector<uint32_t> partners;
    /// Users and their vectors, at the user's number modulo the size. Neighbours share partners.
    std::vector<std::pair<uint32_t, PivotVector>> recent_vectors;
  };

  /// The users above `user` who belong in their row, ascending. Valid until `scratch` is used
  /// again. With `below_too`, also those in whose rows the user belongs, roughly.
  std::span<const uint32_t> partners_of(uint32_t user, Scratch& scratch,
                                        bool below_too = false) const;
  bool is_eligible(uint32_t user) const;

 private:
  /// A pair's lower bound, then how far apart the two numbers are. The lowest are kept.
  using Priority = std::pair<float, uint32_t>;

  /// Fills scratch.partners, friends first, and returns how many are friends.
  size_t list_candidates(uint32_t user, Scratch& scratch, bool below_too) const;
  const PivotVector& vector_of(uint32_t user, Scratch& scratch) const;
  float find_far_bound() const;
  Priority find_last_that_fits(uint64_t table_bytes, const Workers& workers) const;

  const Network& network_;
  const PivotDistances& pivots_;
  /// By user: the eligible friends with whom they share a triangle.
  Lists<uint32_t> close_friends_;
  float far_bound_ = 0;
  Priority last_kept_;
};

}  // namespace kith
