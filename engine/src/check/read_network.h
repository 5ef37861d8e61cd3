// Reads a database back from its pages, as the load had it.
#pragma once

#include "engine/src/common/network.h"
#include "engine/src/load/hierarchy/contraction.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// The roads are as clean_roads() left them.
RoadNetwork read_roads(Reader& reader, const Workers& workers);

/// Takes what read_roads() gave.
RoadHierarchy read_hierarchy(Reader& reader, const RoadNetwork& roads, const Workers& workers);

/// The network that a database was built from, in its final order. Throws Corrupt where one part
/// names something that another lacks.
Network read_network(Reader& reader, const Workers& workers);

}  // namespace kith
