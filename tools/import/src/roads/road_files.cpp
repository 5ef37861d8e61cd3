#include "tools/import/src/roads/road_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "tools/import/src/roads/osm/osm.h"
#include "tools/import/src/roads/tables/road_tables.h"
#include "tools/import/src/roads/units.h"
#include "tools/import/src/schemas.h"
#include "tools/import/src/table/points.h"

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

RoadFiles::RoadFiles(Context& context)
    : context_(context),
      roads_(context, schema_of(TableKind::Roads)),
      nodes_(context, schema_of(TableKind::RoadNodes)) {}

bool RoadFiles::has_osm() {
  if (!osm_) osm_ = roads_.given() && is_osm(roads_.peek_file());
  return *osm_;
}

bool RoadFiles::are_in_degrees() {
  if (has_osm()) return true;
  if (!nodes_.given()) return false;
  const Shape& places = nodes_.first().shape();
  return places.has(Role::Lat) || places.format == Format::Dimacs ||
         (is_map_export(places) && mostly_on_globe(sample_points(places)));
}

RoadNetwork RoadFiles::read(bool on_globe) {
  if (!roads_.given() && !nodes_.given()) return {.on_globe = on_globe};
  RoadNetwork network = read_either_kind(on_globe);
  join_at_antimeridian(network);
  if (const auto speed = context_.inputs.speed; speed && on_globe) {
    context_.reports.back().notes.push_back(
        fmt::format("Roads with no time of their own are travelled at {:.3g} km/h.",
                    speed->value / kKilometrePerHour));
  }
  return network;
}

RoadNetwork RoadFiles::read_either_kind(bool on_globe) {
  require_option(roads_.given(), "`road_nodes` needs `roads`");
  if (has_osm()) {
    require_option(!nodes_.given() && on_globe,
                   "OpenStreetMap has its own nodes, in degrees: leave out `road_nodes` and "
                   "`coordinates=planar`");
    return read_osm(context_, roads_);
  }
  if (!nodes_.given()) {
    throw Error(
        ErrorKind::InvalidArgument,
        roads_.peek_file().name +
            " is not OpenStreetMap in PBF or XML, so its nodes are needed too: give `road_nodes`");
  }
  return read_road_tables(context_, nodes_, roads_, on_globe);
}

}  // namespace kith::input
