#pragma once

#include "engine/src/input/table/parts.h"
#include "storage/src/layout/model/road_network.h"

namespace kith::input {

RoadNetwork read_road_tables(Context& context, Parts& nodes, Parts& roads, bool on_globe);

}  // namespace kith::input
