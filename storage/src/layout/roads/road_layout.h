#pragma once

#include <cstdint>
#include <optional>

#include "kith/values.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/tables/fixed_table.h"
#include "storage/src/tables/record_table.h"

namespace kith {

/// Where the road hierarchy lies: one run of 32-bit words over consecutive pages.
struct HierarchyLayout {
  storage::PageId first_page{};
  uint32_t words = 0;
  uint32_t words_per_page = 0;

  KITH_FIELDS(first_page, words, words_per_page)
};

/// The roads as they were loaded. Computing a distance does not read them.
struct MapLayout {
  storage::FixedTable nodes;
  storage::RecordTable tiles;
  storage::FixedTable tile_boxes;

  KITH_FIELDS(nodes, tiles, tile_boxes)
};

/// The manifest's section on how roads are measured. It is not stored if all are defaults.
struct JourneyLayout {
  static constexpr uint32_t kTag = 20;

  RoadCost cost = RoadCost::Length;
  bool one_way = false;
  /// Whether any road is a last resort for check-ins.
  bool last_resorts = false;
  /// The metres in one unit of a plane, or 0 if that is not known.
  double plane_unit = 0;

  bool is_plain() const {
    return cost == RoadCost::Length && !one_way && !last_resorts && plane_unit == 0;
  }
  std::optional<double> known_plane_unit() const {
    return plane_unit > 0 ? std::optional(plane_unit) : std::nullopt;
  }

  KITH_FIELDS(cost, one_way, last_resorts, plane_unit)
};

/// The manifest's part on roads, check-ins and distances.
struct RoadLayout {
  bool on_globe = false;
  uint64_t nodes = 0;
  /// With none, distances are straight lines.
  uint64_t roads = 0;
  /// The sum of the counts.
  uint64_t checkins = 0;
  /// How many pairs of users the pair table holds.
  uint64_t pairs = 0;
  uint32_t pivots = 0;
  double snap_limit = kInfinity;
  /// Most close friends' check-ins lie within this distance. Searches try this radius first.
  double reach = kInfinity;
  DistanceScale scale;

  storage::FixedTable pivot_vectors;
  storage::RecordTable pair_rows;
  storage::RecordTable visits;
  storage::FixedTable spots;
  storage::FixedTable place_points;
  HierarchyLayout hierarchy;
  MapLayout map;
  /// This is stored as a section of its own, so it is not among the fields.
  JourneyLayout journeys;

  KITH_FIELDS(on_globe, nodes, roads, checkins, pairs, pivots, snap_limit, reach, scale,
              pivot_vectors, pair_rows, visits, spots, place_points, hierarchy, map)
};

}  // namespace kith
