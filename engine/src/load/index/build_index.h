#pragma once

#include <span>
#include <vector>

#include "engine/src/common/network.h"
#include "kith/index_options.h"
#include "kith/storage/page_file.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/catalog/catalog_entries.h"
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

/// Throws InvalidArgument for an option that is out of range. Call it before the load starts.
void validate(const IndexOptions& options);

/// Writes the social-spatial tree, and the baselines' trees if asked, for the network in its final
/// order. Adds each tree's build time to `stages`.
IndexLayout build_index(const Network& network, const RoadPivotCodes& road_pivots,
                        const IndexOptions& options, const Workers& workers,
                        storage::PageWriter& file, std::vector<CatalogNotes::Stage>& stages);

/// Bytes at the peak of build_index, beside its arguments.
uint64_t estimate_index_memory(uint64_t users, uint64_t arcs, uint64_t road_nodes);

}  // namespace kith
