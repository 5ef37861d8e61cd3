// The formats of roads and their nodes that have no header, as a Schema takes them.
#pragma once

#include <string_view>

#include "tools/import/src/table/schema.h"

namespace kith::input {

bool lay_out_roads(const Head& head, Position start, Shape& shape);
bool lay_out_nodes(const Head& head, Position start, Shape& shape);
Columns road_columns(Shape& shape);
Columns node_columns(Shape& shape);

// In Shape::declared, under TNTP's names.
inline constexpr std::string_view kDeclaredNodes = "number of nodes";
inline constexpr std::string_view kDeclaredRoads = "number of links";
/// Nodes with lower numbers stand for zones, and no route may pass through them.
inline constexpr std::string_view kFirstThroughNode = "first thru node";

}  // namespace kith::input
