#pragma once

#include "engine/src/common/interner.h"
#include "engine/src/input/table/table.h"
#include "storage/src/layout/model/road_network.h"

namespace kith::input {

/// Adds one file's nodes, numbered as `ids` numbers them. `roads` shows which ids are in use.
void read_node_rows(Table& table, const Shape& roads, Interner& ids, RoadNetwork& network);

}  // namespace kith::input
