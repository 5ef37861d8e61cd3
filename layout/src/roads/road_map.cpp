#include "layout/src/roads/road_map.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "layout/src/page_kinds.h"

namespace kith {
namespace {

storage::FixedTable write_map_nodes(storage::PageWriter& file, std::span<const Point> nodes,
                                    std::span<const uint32_t> addresses) {
  storage::FixedTableWriter table(file, page_kind::kMap, sizeof(Point) + sizeof(uint32_t));
  storage::ByteWriter out;
  for (size_t node = 0; node < nodes.size(); ++node) {
    out.clear();
    out.fixed(nodes[node]);
    out.fixed(addresses[node]);
    table.append(out.bytes());
  }
  return table.finish();
}

bool boxes_meet(const Box& one, const Box& other, bool on_globe) {
  const double reach = (one.high.x - one.low.x + other.high.x - other.low.x) / 2;
  const double apart =
      eastward((one.low.x + one.high.x) / 2, (other.low.x + other.high.x) / 2, on_globe);
  return one.low.y <= other.high.y && other.low.y <= one.high.y && std::abs(apart) <= reach;
}

}  // namespace

MapLayout write_map(storage::PageWriter& file, const RoadNetwork& roads,
                    const std::vector<bool>& islands, std::span<const uint32_t> addresses) {
  MapLayout layout;
  layout.nodes = write_map_nodes(file, roads.nodes, addresses);

  // A tile fills a page, less room for one more road and for the page's own bookkeeping.
  const size_t tile_size = std::min<size_t>(file.payload_size(), 4096) - 48;
  storage::RecordTableWriter tiles(file, page_kind::kMap);
  std::vector<Box> boxes;
  for (size_t next = 0; next < roads.roads.size();) {
    storage::ByteWriter tile;
    for (uint32_t previous = 0; next < roads.roads.size() && tile.size() < tile_size; ++next) {
      const Road& road = roads.roads[next];
      const auto [a, b, length] = std::tie(road.a, road.b, road.length);
      const Box box = box_of_road(roads.nodes[number(a)], roads.nodes[number(b)], roads.on_globe);
      if (tile.size() == 0) boxes.push_back(box);
      boxes.back().cover(box);
      tile.varint(number(a) - std::exchange(previous, number(a)));
      tile.varint(uint64_t{number(b) - number(a)} * 2 + (islands[next] ? 1 : 0));
      tile.fixed(length);
    }
    tiles.append(tile.bytes());
  }
  layout.tiles = tiles.finish();

  storage::FixedTableWriter tile_boxes(file, page_kind::kMap, sizeof(Box));
  for (const Box& box : boxes) tile_boxes.append(std::as_bytes(std::span(&box, 1)));
  layout.tile_boxes = tile_boxes.finish();
  return layout;
}

MapNode MapReader::node(RoadNodeId node) {
  storage::ByteReader in(layout_.map.nodes.read(pages_, number(node)));
  return {in.fixed<Point>(), in.fixed<uint32_t>()};
}

std::vector<MapRoad> MapReader::tile(uint32_t tile) {
  std::vector<MapRoad> roads;
  uint64_t a = 0;
  for (storage::ByteReader in(tiles_.read(tile)); !in.done();) {
    a += in.varint();
    const uint64_t tail = in.varint();
    const uint64_t b = a + tail / 2;
    if (b <= a || b >= layout_.nodes) storage::throw_malformed("a road ends at no known node");
    roads.push_back({{static_cast<RoadNodeId>(a), static_cast<RoadNodeId>(b), in.fixed<double>()},
                     tail % 2 == 1});
  }
  return roads;
}

Box MapReader::tile_box(uint32_t tile) {
  return storage::ByteReader(layout_.map.tile_boxes.read(pages_, tile)).fixed<Box>();
}

std::vector<Segment> MapReader::roads_within(const Box& box, size_t most) {
  std::vector<Segment> segments;
  for (uint32_t index = 0; index < tile_count(); ++index) {
    if (!boxes_meet(tile_box(index), box, layout_.on_globe)) continue;
    for (const MapRoad& road : tile(index)) {
      const Segment segment{node(road.a).point, node(road.b).point};
      const Box own = box_of_road(segment.from, segment.to, layout_.on_globe);
      if (!boxes_meet(own, box, layout_.on_globe)) continue;
      if (segments.size() == most) return segments;
      segments.push_back(segment);
    }
  }
  return segments;
}

std::optional<Spot> MapReader::snap(Point point) {
  const TangentPlane plane(point, layout_.on_globe);
  std::vector<std::pair<double, uint32_t>> nearest_tiles;
  for (uint32_t index = 0; index < tile_count(); ++index) {
    const double gap = plane.gap_to(tile_box(index));
    if (gap <= layout_.snap_limit) nearest_tiles.emplace_back(gap, index);
  }
  std::ranges::sort(nearest_tiles);

  std::optional<Spot> spot;
  std::tuple best(layout_.snap_limit, RoadNodeId{UINT32_MAX}, RoadNodeId{UINT32_MAX});
  for (const auto& [least_gap, index] : nearest_tiles) {
    if (least_gap > std::get<0>(best)) break;
    for (const MapRoad& road : tile(index)) {
      if (road.on_island) continue;
      const MapNode a = node(road.a);
      const MapNode b = node(road.b);
      const Foot foot = plane.foot_on(a.point, b.point);
      if (const std::tuple rank(foot.gap, road.a, road.b); rank < best) {
        best = rank;
        spot = Spot{a.address, b.address, foot.along, static_cast<float>(road.length)};
      }
    }
  }
  return spot;
}

}  // namespace kith
