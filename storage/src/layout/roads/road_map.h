// The roads as they were loaded, for export, pictures and snapping a query's point. A tile is a run
// of consecutive roads, which lie close together because nodes are numbered along a curve.
//
//   node = x, y (8 bytes each), its address in the hierarchy (4)
//   tile = (gap to the lower end before, (higher end - lower end) * 2 + whether it takes no
//           check-ins, length (8 bytes), [seconds (8 bytes)])...
//   box  = lowest x, lowest y, highest x, highest y (8 bytes each), in a BoxTree over the tiles
//
// Unless the JourneyLayout is plain, the factor is 16, and three more bits say: one-way (2), from
// the higher end (4), and a last resort (8). A road and its way back are in the same tile.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "storage/src/layout/model/geometry.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/model/upward_arcs.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/roads/box_tree.h"

namespace kith {

JourneyLayout journeys_of(const RoadNetwork& roads);

/// Takes clean roads. `takes_checkins` is by road, and `addresses` names each node in the
/// hierarchy.
MapLayout write_map(storage::PageWriter& file, const RoadNetwork& roads,
                    const std::vector<bool>& takes_checkins, std::span<const uint32_t> addresses);

struct MapNode {
  Point point;
  uint32_t address = 0;
};

struct MapRoad : Road {
  bool takes_checkins = true;
};

struct Segment {
  Point from;
  Point to;
};

class MapReader {
 public:
  explicit MapReader(Reader& reader);

  /// Nodes are numbered from 0 to RoadLayout::nodes.
  MapNode node(RoadNodeId node);
  /// Every road is in one tile.
  uint32_t tile_count() const { return layout_.map.tiles.records; }
  std::vector<MapRoad> tile(uint32_t tile);
  /// The boxes of the tree's upper levels follow those of the tiles.
  Box tile_box(uint32_t tile);

  /// The roads whose own boxes meet `box`, or the first `most` of them. On the globe, a box may
  /// reach past the 180th meridian.
  std::vector<Segment> roads_within(const Box& box, size_t most = SIZE_MAX);
  /// Moves a point as the load moves a check-in. Nothing if there are roads, and none is within
  /// the snap limit.
  std::optional<Spot> snap(Point point);

 private:
  std::optional<Spot> snap_among(Point point, bool last_resorts);

  const RoadLayout& layout_;
  storage::PageReader& pages_;
  storage::RecordCursor tiles_;
  BoxTree tree_;
};

}  // namespace kith
