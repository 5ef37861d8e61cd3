#include "engine/src/load/distances/read_roads.h"

#include <algorithm>
#include <vector>

#include "storage/src/layout/roads/hierarchy.h"
#include "storage/src/layout/roads/road_map.h"

namespace kith {

RoadNetwork read_roads(Reader& reader, const Workers& workers) {
  const RoadLayout& layout = reader.manifest.roads;
  RoadNetwork roads{.on_globe = layout.on_globe,
                    .cost = layout.journeys.cost,
                    .one_way = layout.journeys.one_way,
                    .plane_unit = layout.journeys.known_plane_unit()};
  MapReader map(reader);
  for (uint32_t node = 0; node < layout.nodes; ++node) {
    workers.check_stop();
    roads.nodes.push_back(map.node(RoadNodeId{node}).point);
  }
  for (uint32_t tile = 0; tile < map.tile_count(); ++tile) {
    workers.check_stop();
    for (const Road& road : map.tile(tile)) roads.roads.push_back(road);
  }
  return roads;
}

RoadHierarchy read_hierarchy(Reader& reader, const RoadNetwork& roads, const Workers& workers) {
  RoadHierarchy hierarchy;
  UpwardLists& lists = hierarchy.arcs;
  std::vector<uint32_t> addresses;  // by rank
  HierarchyReader stored(reader);
  for (uint32_t address = 0; address < reader.manifest.roads.hierarchy.words;) {
    workers.check_stop();
    const NodeArcs arcs = stored.from(address);
    lists.items.insert(lists.items.end(), arcs.all.begin(), arcs.all.end());
    lists.close_list();
    if (roads.one_way) lists.one_way.push_back(arcs.one_way);
    addresses.push_back(address);
    address = stored.after(address, arcs);
  }
  const auto rank_at = [&](uint32_t address) {
    workers.check_stop();
    const auto found = std::ranges::lower_bound(addresses, address);
    if (found == addresses.end() || *found != address) {
      storage::throw_malformed("a road node is not in the hierarchy");
    }
    return static_cast<uint32_t>(found - addresses.begin());
  };
  for (UpArc& arc : lists.items) arc.to = rank_at(arc.to);
  MapReader map(reader);
  for (uint32_t node = 0; node < roads.nodes.size(); ++node) {
    hierarchy.rank.push_back(rank_at(map.node(RoadNodeId{node}).address));
  }
  hierarchy.longest_route = bound_longest_route(lists, roads);
  return hierarchy;
}

}  // namespace kith
