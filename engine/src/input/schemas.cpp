#include "engine/src/input/schemas.h"

#include <algorithm>
#include <vector>

#include "engine/src/input/roads/road_formats.h"

namespace kith::input {

std::span<const Schema> schemas() {
  static const std::vector<Schema> kSchemas = [] {
    std::vector<Schema> all = social_schemas();
    all.insert(all.end(), {roads_schema(), road_nodes_schema()});
    return all;
  }();
  return kSchemas;
}

const Schema& schema_of(TableKind kind) {
  return *std::ranges::find(schemas(), kind, &Schema::kind);
}

}  // namespace kith::input
