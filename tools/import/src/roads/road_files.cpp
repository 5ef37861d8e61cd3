#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "tools/import/src/roads/osm/osm.h"
#include "tools/import/src/roads/tables/road_tables.h"

namespace kith::input {
namespace {

/// Whether the nodes' header is that of OSMnx or GMNS, which call degrees x and y.
bool is_map_export(const Shape& nodes) {
  return std::ranges::any_of(nodes.names, [](const std::string& name) {
    const std::string key = name_key(name);
    return key == "osmid" || key == "xcoord";
  });
}

/// Maps cut a road at ±180°, and give each side a node of its own. This makes the two one.
void join_at_antimeridian(RoadNetwork& network) {
  // About a metre. Editors cannot always put a node on the line itself.
  constexpr double kSlack = 1e-5;
  const std::vector<Point>& nodes = network.nodes;
  std::map<double, RoadNodeId> east_by_latitude;
  for (uint32_t i = 0; i < nodes.size(); ++i) {
    if (nodes[i].x >= 180 - kSlack) east_by_latitude.emplace(nodes[i].y, RoadNodeId{i});
  }
  if (!network.on_globe || east_by_latitude.empty()) return;

  for (Road& road : network.roads) {
    for (RoadNodeId* end : {&road.a, &road.b}) {
      const Point west = nodes[number(*end)];
      if (west.x > kSlack - 180) continue;
      const auto east = east_by_latitude.lower_bound(west.y - kSlack);
      if (east != east_by_latitude.end() && east->first <= west.y + kSlack) *end = east->second;
    }
  }
}

}  // namespace

bool map_is_in_degrees(Parts& roads, Parts& nodes) {
  if (roads.has_files() && is_osm(roads.peek_file())) return true;
  if (!nodes.given()) return false;
  const Shape& places = nodes.first().shape();
  return places.has(Role::Lat) || places.format == Format::Dimacs ||
         (is_map_export(places) && mostly_on_globe(sample_points(places)));
}

RoadNetwork read_map(Context& context, Parts& roads, Parts& nodes, bool on_globe) {
  if (!roads.given() && !nodes.given()) return {.on_globe = on_globe};
  require_option(roads.given(), "`road_nodes` needs `roads`");
  const bool osm = roads.has_files() && is_osm(roads.peek_file());
  // The nodes that a folder happens to hold are for a table of roads, and nobody asked for them.
  const Inputs& inputs = context.inputs;
  const bool names_nodes =
      nodes.given() &&
      (inputs.folder.empty() || !nodes.has_files() ||
       inputs.road_nodes.paths[0] != inputs.folder / inputs.road_nodes.paths[0].filename());
  require_option(!osm || (!names_nodes && on_globe),
                 "OpenStreetMap has its own nodes, in degrees: leave out `road_nodes` and "
                 "`coordinates=planar`");
  require_option(!osm || inputs.roads.frames.empty(),
                 "OpenStreetMap cannot be joined with a frame of roads");
  require_option(
      osm || nodes.given(),
      "the roads are not OpenStreetMap in PBF or XML, so their nodes are needed too: give "
      "`road_nodes`");
  RoadNetwork network =
      osm ? read_osm(context, roads) : read_road_tables(context, nodes, roads, on_globe);
  join_at_antimeridian(network);
  if (const auto speed = context.inputs.speed; speed && on_globe) {
    context.reports.back().notes.push_back(
        fmt::format("Roads with no time of their own are travelled at {:.3g} km/h.",
                    speed->value / kKilometrePerHour));
  }
  return network;
}

}  // namespace kith::input
