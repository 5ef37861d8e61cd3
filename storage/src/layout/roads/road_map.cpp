#include "storage/src/layout/roads/road_map.h"

#include <algorithm>
#include <utility>

#include "storage/src/layout/page_kinds.h"
#include "storage/src/layout/roads/nearest_road.h"

namespace kith {
namespace {

constexpr uint64_t kTakesNoCheckins = 1;
constexpr uint64_t kOneWayRoad = 2;
constexpr uint64_t kFromHigherEnd = 4;
constexpr uint64_t kLastResortRoad = 8;

unsigned road_flag_bits(const JourneyLayout& journeys) { return journeys.is_plain() ? 1 : 4; }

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

JourneyLayout journeys_of(const RoadNetwork& roads) {
  return {roads.cost, roads.one_way, std::ranges::any_of(roads.roads, &Road::last_resort),
          roads.plane_unit.value_or(0)};
}

MapLayout write_map(storage::PageWriter& file, const RoadNetwork& roads,
                    const std::vector<bool>& takes_checkins, std::span<const uint32_t> addresses) {
  MapLayout layout;
  layout.nodes = write_map_nodes(file, roads.nodes, addresses);

  // A tile fills a page, less room for one more road, its way back, and the page's bookkeeping.
  const JourneyLayout journeys = journeys_of(roads);
  const size_t tile_size =
      std::min<size_t>(file.payload_size(), 4096) - (journeys.is_plain() ? 48 : 88);
  storage::RecordTableWriter tiles(file, page_kind::kMap);
  std::vector<Box> boxes;
  for (size_t next = 0; next < roads.roads.size();) {
    storage::ByteWriter tile;
    for (uint32_t previous = 0;
         next < roads.roads.size() && (tile.size() < tile_size || roads.is_way_back(next));
         ++next) {
      const Road& road = roads.roads[next];
      const Box box =
          box_of_road(roads.nodes[number(road.a)], roads.nodes[number(road.b)], roads.on_globe);
      if (tile.size() == 0) boxes.push_back(box);
      boxes.back().cover(box);
      const auto [low, high] = std::minmax({number(road.a), number(road.b)});
      tile.varint(low - std::exchange(previous, low));
      tile.varint(uint64_t{high - low} << road_flag_bits(journeys) |
                  (takes_checkins[next] ? 0 : kTakesNoCheckins) | (road.one_way ? kOneWayRoad : 0) |
                  (road.a > road.b ? kFromHigherEnd : 0) |
                  (road.last_resort ? kLastResortRoad : 0));
      tile.fixed(road.length);
      if (roads.cost == RoadCost::Time) tile.fixed(road.seconds);
    }
    tiles.append(tile.bytes());
  }
  layout.tiles = tiles.finish();

  BoxTree::add_levels(boxes);
  storage::FixedTableWriter tile_boxes(file, page_kind::kMap, sizeof(Box));
  for (const Box& box : boxes) tile_boxes.append(std::as_bytes(std::span(&box, 1)));
  layout.tile_boxes = tile_boxes.finish();
  return layout;
}

MapReader::MapReader(Reader& reader)
    : layout_(reader.manifest.roads),
      pages_(reader.pages),
      tiles_(pages_, layout_.map.tiles),
      tree_(layout_.map.tiles.records, layout_.map.tile_boxes.records) {}

MapNode MapReader::node(RoadNodeId node) {
  storage::ByteReader in(layout_.map.nodes.read(pages_, number(node)));
  return {in.fixed<Point>(), in.fixed<uint32_t>()};
}

std::vector<MapRoad> MapReader::tile(uint32_t tile) {
  std::vector<MapRoad> roads;
  const unsigned flag_bits = road_flag_bits(layout_.journeys);
  uint64_t low = 0;
  for (storage::ByteReader in(tiles_.read(tile)); !in.done();) {
    low += in.varint();
    const uint64_t tail = in.varint();
    const uint64_t high = low + (tail >> flag_bits);
    if (high <= low || high >= layout_.nodes) {
      storage::throw_malformed("a road ends at no known node");
    }
    const uint64_t flags = tail & ((1U << flag_bits) - 1);
    Road road{.a = static_cast<RoadNodeId>(low),
              .b = static_cast<RoadNodeId>(high),
              .length = in.fixed<double>(),
              .seconds = layout_.journeys.cost == RoadCost::Time ? in.fixed<double>() : 0,
              .one_way = (flags & kOneWayRoad) != 0,
              .last_resort = (flags & kLastResortRoad) != 0};
    if ((flags & kFromHigherEnd) != 0) std::swap(road.a, road.b);
    roads.push_back({road, (flags & kTakesNoCheckins) == 0});
  }
  return roads;
}

Box MapReader::tile_box(uint32_t tile) {
  return storage::ByteReader(layout_.map.tile_boxes.read(pages_, tile)).fixed<Box>();
}

std::vector<Segment> MapReader::roads_within(const Box& box, size_t most) {
  std::vector<uint32_t> meeting;
  tree_.search(
      [&](uint32_t index) { return boxes_meet(tile_box(index), box, layout_.on_globe) ? 0. : 1.; },
      [] { return 0.; }, [&](uint32_t index) { meeting.push_back(index); });
  std::ranges::sort(meeting);

  std::vector<Segment> segments;
  for (const uint32_t index : meeting) {
    Road previous;
    for (const Road& road : tile(index)) {
      if (road.a == previous.b && road.b == previous.a) continue;
      previous = road;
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
  if (layout_.roads == 0) return Spot{.point = point};
  const std::optional<Spot> spot = snap_among(point, false);
  return spot || !layout_.journeys.last_resorts ? spot : snap_among(point, true);
}

std::optional<Spot> MapReader::snap_among(Point point, bool last_resorts) {
  NearestRoad nearest(point, layout_.on_globe, layout_.snap_limit);
  RoadNetwork best{.cost = layout_.journeys.cost};  // the road, and what may be its way back
  const auto show_roads = [&](uint32_t index) {
    const std::vector<MapRoad> roads = tile(index);
    for (size_t at = 0; at < roads.size(); ++at) {
      const MapRoad& road = roads[at];
      if (!road.takes_checkins || road.last_resort != last_resorts) continue;
      if (nearest.consider(uint64_t{index} << 32 | at, node(road.a).point, node(road.b).point)) {
        best.roads.assign(roads.data() + at, roads.data() + std::min(at + 2, roads.size()));
      }
    }
  };
  nearest.search(tree_, [&](uint32_t index) { return tile_box(index); }, show_roads);
  if (!nearest.found()) return std::nullopt;
  const Road& road = best.roads.front();
  return Spot{node(road.a).address, node(road.b).address, nearest.foot().along,
              static_cast<float>(best.cost_of(road)), static_cast<float>(best.cost_back(0))};
}

}  // namespace kith
