#pragma once

#include <span>

#include "engine/src/load/distances/road_meter.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/manifest.h"

namespace kith {

/// Measures from every place to every road pivot, for the paper's bound over pairs of check-ins.
PlacePivotLayout write_place_pivots(const RoadMeter& meter, std::span<const PlaceId> pivots,
                                    const Workers& workers, storage::PageWriter& file);

}  // namespace kith
