#pragma once

#include <cstdint>
#include <optional>

#include "engine/src/load/distances/known_pairs.h"
#include "engine/src/load/distances/pair_choice.h"
#include "engine/src/load/distances/road_meter.h"
#include "storage/src/layout/roads/pair_rows.h"

namespace kith {

/// The rows of a pair table that keeps an earlier one's choice, and measures only the pairs of
/// users who have changed. Nothing where choosing anew is as cheap, or the rows would be too many.
std::optional<Lists<PairEntry>> carry_pairs_over(const RoadMeter& meter, const PairChoice& choice,
                                                 const KnownPairs& known, double reach,
                                                 uint64_t most_pairs, const Workers& workers);

}  // namespace kith
