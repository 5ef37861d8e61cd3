#pragma once

#include <cstdint>
#include <vector>

#include <optional>
#include "engine/src/load/distances/known_pairs.h"
#include "engine/src/load/distances/pair_choice.h"
#include "engine/src/load/distances/road_meter.h"
#include "engine/src/load/distances/road_pivots.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/roads/pair_rows.h"
#include "storage/src/tables/record_table.h"

namespace kith {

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

/// The rows of a pair table that keeps an earlier one's choice, and measures only the pairs of
/// users who have changed. Nothing where choosing anew is as cheap, or the rows would be too many.
std::optional<Lists<PairEntry>> carry_pairs_over(const RoadMeter& meter, const PairChoice& choice,
                                                 const KnownPairs& known, double reach,
                                                 uint64_t most_pairs, const Workers& workers);

}  // namespace kith
