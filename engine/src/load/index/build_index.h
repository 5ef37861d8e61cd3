#pragma once

#include <span>

#include "engine/src/common/network.h"
#include "kith/index_options.h"
#include "kith/storage/page_file.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/index/index_layout.h"
#include "storage/src/layout/model/distance_scale.h"

namespace kith {

/// Each user's mean distance to each road pivot, as the pivot pages hold it.
struct RoadPivotCodes {
  DistanceScale scale;
  size_t pivots = 0;
  /// By user, then pivot. kNoRoute without check-ins, or where one of them has no route.
  std::span<const DistanceCode> codes;
};

/// Writes the social-spatial tree, and the baselines' trees if asked, for the network in its final
/// order. Reports each tree as a stage of its own.
IndexLayout build_index(const Network& network, const RoadPivotCodes& road_pivots,
                        const IndexOptions& options, const Workers& workers,
                        storage::PageWriter& file);

}  // namespace kith
