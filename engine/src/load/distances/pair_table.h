// Chooses the pairs of users whose distances are stored, and measures them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/distances/known_pairs.h"
#include "engine/src/load/distances/road_meter.h"
#include "engine/src/load/distances/road_pivots.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/roads/pair_rows.h"
#include "storage/src/tables/record_table.h"

namespace kith {

// Which pairs of users the pair table holds: those that a query with k of 3 or more and two hops
// asks about, as far as they are near and there is room and time.

/// The most that the pair table may take.
struct PairAllowance {
  uint64_t bytes = 0;
  /// In routes between two places. Friends are measured whatever they take.
  uint64_t routes = 0;
};

/// Thread-safe once it is made.
class PairChoice {
 public:
  /// A rough choice rests on a smaller sample. It serves where few users' pairs are to be chosen.
  PairChoice(const Network& network, const PivotDistances& pivots, PairAllowance allowance,
             bool is_rough, const Workers& workers);

  /// One thread's working memory.
  struct Scratch {
    struct Sighting {
      uint32_t from = UINT32_MAX;
      /// The fewest close friends of any common friend of the two, or 0 if they are friends.
      uint32_t circle = 0;
    };
    std::vector<Sighting> seen;  // by user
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

  /// Some users' near pairs, which stand for everyone's.
  struct Sample {
    struct Pair {
      Priority priority;
      uint32_t circle = 0;
      uint32_t routes = 0;
    };
    std::vector<Pair> second_hops;
    /// The sample's share of the allowance, less what its friends take.
    double pairs_left = 0;
    double routes_left = 0;
  };

  /// Fills scratch.partners, friends first, and returns how many are friends.
  size_t list_candidates(uint32_t user, Scratch& scratch, bool below_too) const;
  const PivotVector& vector_of(uint32_t user, Scratch& scratch) const;
  float find_far_bound() const;
  Sample draw_sample(PairAllowance allowance, const Workers& workers) const;
  Priority find_last_that_fits(Sample& sample) const;
  void fit_to(Sample sample);

  const Network& network_;
  const PivotDistances& pivots_;
  /// Samples take one user in so many.
  uint32_t stride_;
  /// By user: the eligible friends with whom they share a triangle.
  Lists<uint32_t> close_friends_;
  float far_bound_ = 0;
  Priority last_kept_;
  /// A second hop leads only through a common friend with at most so many close friends.
  uint32_t widest_circle_ = UINT32_MAX;
};

struct PairTable {
  storage::RecordTable rows;
  uint64_t pairs = 0;
  /// For RoadLayout::reach.
  double reach = kInfinity;
  /// By arc of the social graph: the friends' code in the table, or else that of a lower bound.
  std::vector<DistanceCode> least_distances;
};

/// Chooses the pairs, measures them, and writes their rows.
PairTable write_pair_table(const RoadMeter& meter, const PivotDistances& pivots,
                           PairAllowance allowance, const Workers& workers,
                           storage::PageWriter& file, const KnownPairs& known = {});

/// False where there is no earlier table, or choosing anew is as cheap.
bool can_carry_pairs_over(const RoadMeter& meter, const KnownPairs& known);

/// The rows of a pair table that keeps an earlier one's choice, and measures only the pairs of
/// users who have changed. Nothing if the rows would be too many.
std::optional<Lists<PairEntry>> carry_pairs_over(const RoadMeter& meter, const PairChoice& choice,
                                                 const KnownPairs& known, double reach,
                                                 uint64_t most_pairs, const Workers& workers);

}  // namespace kith
