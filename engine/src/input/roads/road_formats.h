// The tables of roads and of their nodes: their columns' names, and the formats with no header.
#pragma once

#include <string_view>

#include "engine/src/input/table/schema.h"

namespace kith::input {

const Schema& roads_schema();
const Schema& road_nodes_schema();

// In Shape::declared, under TNTP's names.
inline constexpr std::string_view kDeclaredNodes = "number of nodes";
inline constexpr std::string_view kDeclaredRoads = "number of links";
/// Nodes with lower numbers stand for zones, and no route may pass through them.
inline constexpr std::string_view kFirstThroughNode = "first thru node";

}  // namespace kith::input
