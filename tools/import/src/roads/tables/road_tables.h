// A map that comes as a table of nodes and a table of roads.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/src/common/interner.h"
#include "tools/import/src/roads/tables/road_builder.h"
#include "tools/import/src/table/parts.h"

namespace kith::input {

/// What the files of roads have shown so far.
struct RoadFindings {
  /// The unit that the first header names. All lengths are handed on in it.
  std::optional<double> length_unit;
  /// The lengths are from a column that only its unit made known, as length_yd.
  bool lengths_by_unit_alone = false;
  bool assumes_seconds = false;
  uint64_t kept = 0;
  /// These are among the kept.
  uint64_t for_others = 0;
  uint64_t closed = 0;
  uint64_t zone_connectors = 0;
  /// By TimeSource.
  std::array<uint64_t, 4> timed_by{};
};

void read_road_rows(Table& table, const Interner& ids, RoadBuilder& builder,
                    RoadFindings& findings);

/// Adds one file's nodes, numbered as `ids` numbers them. `roads` shows which ids are in use.
void read_node_rows(Table& table, const Shape& roads, Interner& ids, RoadNetwork& network);

RoadNetwork read_road_tables(Context& context, Parts& nodes, Parts& roads, bool on_globe);

}  // namespace kith::input
