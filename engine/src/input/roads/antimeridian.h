#pragma once

#include "storage/src/layout/model/road_network.h"

namespace kith::input {

/// Maps cut a road at ±180°, and give each side a node of its own. This makes the two one.
void join_at_antimeridian(RoadNetwork& network);

}  // namespace kith::input
