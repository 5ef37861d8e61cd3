// The roads as they were loaded, for export, pictures and snapping a query's point. A tile is a run
// of consecutive roads, which lie close together because nodes are numbered along a curve.
//
//   node = x, y (8 bytes each), its address in the hierarchy (4)
//   tile = (gap to the a before, (b - a) * 2 + whether on an island, length (8 bytes))...
//   box  = lowest x, lowest y, highest x, highest y of a tile (8 bytes each)
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "layout/src/model/geometry.h"
#include "layout/src/model/road_network.h"
#include "layout/src/model/upward_arcs.h"
#include "layout/src/reader.h"

namespace kith {

/// Takes clean roads. `islands` is by road, and `addresses` names each node in the hierarchy.
MapLayout write_map(storage::PageWriter& file, const RoadNetwork& roads,
                    const std::vector<bool>& islands, std::span<const uint32_t> addresses);

struct MapNode {
  Point point;
  uint32_t address = 0;
};

struct MapRoad : Road {
  bool on_island = false;
};

struct Segment {
  Point from;
  Point to;
};

class MapReader {
 public:
  explicit MapReader(Reader& reader)
      : layout_(reader.manifest.roads), pages_(reader.pages), tiles_(pages_, layout_.map.tiles) {}

  /// Nodes are numbered from 0 to RoadLayout::nodes.
  MapNode node(RoadNodeId node);
  /// Every road is in one tile.
  uint32_t tile_count() const { return layout_.map.tiles.records; }
  std::vector<MapRoad> tile(uint32_t tile);
  Box tile_box(uint32_t tile);

  /// The roads whose own boxes meet `box`, or the first `most` of them. On the globe, a box may
  /// reach past the 180th meridian.
  std::vector<Segment> roads_within(const Box& box, size_t most = SIZE_MAX);
  /// Moves a point as the load moves a check-in. Nothing if no road is within its snap limit.
  std::optional<Spot> snap(Point point);

 private:
  const RoadLayout& layout_;
  storage::PageReader& pages_;
  storage::RecordCursor tiles_;
};

}  // namespace kith
