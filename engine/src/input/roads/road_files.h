#pragma once

#include <optional>

#include "engine/src/input/table/parts.h"
#include "layout/src/model/road_network.h"

namespace kith::input {

/// A load's map: OpenStreetMap, tables of roads and nodes, or none.
class RoadFiles {
 public:
  explicit RoadFiles(Context& context);

  /// Whether the map is in longitude and latitude, where the check-ins do not say so themselves.
  /// `may_be_degrees` says that nothing names their coordinates x and y either.
  bool on_globe(bool may_be_degrees);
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
