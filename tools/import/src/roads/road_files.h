#pragma once

#include <optional>

#include "storage/src/layout/model/road_network.h"
#include "tools/import/src/table/parts.h"

namespace kith::input {

/// A load's map: OpenStreetMap, tables of roads and nodes, or none.
class RoadFiles {
 public:
  explicit RoadFiles(Context& context);

  /// Whether the files' format or header says so.
  bool are_in_degrees();
  /// The first table of nodes, or null.
  const Table* nodes() { return nodes_.given() ? &nodes_.first() : nullptr; }
  RoadNetwork read(bool on_globe);

 private:
  bool has_osm();
  RoadNetwork read_either_kind(bool on_globe);

  Context& context_;
  Parts roads_;
  Parts nodes_;
  std::optional<bool> osm_;
};

}  // namespace kith::input
