#include "engine/src/input/roads/road_files.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/src/input/roads/antimeridian.h"
#include "engine/src/input/roads/osm/osm.h"
#include "engine/src/input/roads/road_formats.h"
#include "engine/src/input/roads/tables/road_tables.h"
#include "engine/src/input/roads/units.h"
#include "engine/src/input/table/points.h"

namespace kith::input {
namespace {

/// Whether the nodes' header is that of OSMnx or GMNS, which call degrees x and y.
bool is_map_export(const Shape& nodes) {
  return std::ranges::any_of(nodes.names, [](const std::string& name) {
    const std::string key = name_key(name);
    return key == "osmid" || key == "xcoord";
  });
}

}  // namespace

RoadFiles::RoadFiles(Context& context)
    : context_(context), roads_(context, roads_schema()), nodes_(context, road_nodes_schema()) {}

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
                    *speed / kKilometrePerHour));
  }
  return network;
}

RoadNetwork RoadFiles::read_either_kind(bool on_globe) {
  if (!roads_.given()) throw Error(ErrorKind::InvalidArgument, "`road_nodes` needs `roads`");
  if (has_osm()) {
    if (nodes_.given() || !on_globe) {
      throw Error(ErrorKind::InvalidArgument,
                  "OpenStreetMap has its own nodes, in degrees: leave out `road_nodes` and "
                  "`coordinates=planar`");
    }
    return read_osm(context_, roads_);
  }
  if (!nodes_.given()) {
    throw Error(
        ErrorKind::InvalidArgument,
        fmt::format(
            "{} is not OpenStreetMap in PBF or XML, so its nodes are needed too: give `road_nodes`",
            roads_.peek_file().name));
  }
  return read_road_tables(context_, nodes_, roads_, on_globe);
}

}  // namespace kith::input
