// The roads and their hierarchy back from the pages, as the load had them.
#pragma once

#include "engine/src/load/hierarchy/contraction.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// The roads are as clean_roads() left them.
RoadNetwork read_roads(Reader& reader, const Workers& workers);

/// Takes what read_roads() gave.
RoadHierarchy read_hierarchy(Reader& reader, const RoadNetwork& roads, const Workers& workers);

}  // namespace kith
