#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/src/common/interner.h"
#include "engine/src/input/roads/tables/road_builder.h"
#include "engine/src/input/table/table.h"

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

void read_road_rows(Table& table, const Inputs& inputs, const Interner& ids, RoadBuilder& builder,
                    RoadFindings& findings);

}  // namespace kith::input
