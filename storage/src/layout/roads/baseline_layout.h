// The manifest's sections on tables that only the paper's method and the comparisons read.
#pragma once

#include <cstdint>
#include <tuple>

#include "storage/src/tables/fixed_table.h"
#include "storage/src/tables/record_table.h"

namespace kith {

/// See storage/src/layout/roads/road_graph.h.
struct RoadGraphLayout {
  static constexpr uint32_t kTag = 50;

  storage::RecordTable arcs;
  storage::RecordTable nodes_by_address;

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.arcs, self.nodes_by_address);
  }
};

/// For each place that was loaded, a distance code (2 bytes) for each road pivot.
struct PlacePivotLayout {
  static constexpr uint32_t kTag = 51;

  storage::FixedTable codes;

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.codes);
  }
};

}  // namespace kith
