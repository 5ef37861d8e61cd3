#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/src/load/distances/road_meter.h"
#include "kith/index_options.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/manifest.h"
#include "storage/src/layout/roads/pivot_vectors.h"

namespace kith {

/// Every user's mean distance to every road pivot.
struct PivotDistances {
  size_t pivots = 0;
  /// By user, then pivot.
  std::vector<DistanceCode> codes;

  PivotVector of(size_t user) const {
    return PivotVector(std::span(codes).subspan(user * pivots, pivots));
  }
};

/// The places that, of those tried, give the highest sum of lower bounds over a sample of pairs of
/// users. None if there are no check-ins.
std::vector<PlaceId> choose_road_pivots(const RoadMeter& meter, const IndexOptions& options,
                                        const Workers& workers);

/// Without pivots, every user gets a single kNoRoute.
PivotDistances measure_to_pivots(const RoadMeter& meter, std::span<const PlaceId> pivots,
                                 const Workers& workers);

/// Measures from every place to every road pivot, for the paper's bound over pairs of check-ins.
PlacePivotLayout write_place_pivots(const RoadMeter& meter, std::span<const PlaceId> pivots,
                                    const Workers& workers, storage::PageWriter& file);

}  // namespace kith
