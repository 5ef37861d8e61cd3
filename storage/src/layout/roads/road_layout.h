#pragma once

#include <cstdint>
#include <optional>
#include <tuple>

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

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.first_page, self.words, self.words_per_page);
  }
};

/// The roads as they were loaded, which no distance needs.
struct MapLayout {
  storage::FixedTable nodes;
  storage::RecordTable tiles;
  storage::FixedTable tile_boxes;

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.nodes, self.tiles, self.tile_boxes);
  }
};

/// The manifest's section on how roads are measured. It is absent where it is plain.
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

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.cost, self.one_way, self.last_resorts, self.plane_unit);
  }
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
  /// Few users who are close friends have check-ins further apart. Searches try this radius first.
  double reach = kInfinity;
  DistanceScale scale;

  storage::FixedTable pivot_vectors;
  storage::RecordTable pair_rows;
  storage::RecordTable visits;
  storage::FixedTable spots;
  storage::FixedTable place_points;
  HierarchyLayout hierarchy;
  MapLayout map;
  /// A section, and so not among the fields.
  JourneyLayout journeys;

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.on_globe, self.nodes, self.roads, self.checkins, self.pairs, self.pivots,
                    self.snap_limit, self.reach, self.scale, self.pivot_vectors, self.pair_rows,
                    self.visits, self.spots, self.place_points, self.hierarchy, self.map);
  }
};

}  // namespace kith
