#include <algorithm>
#include <set>
#include <utility>

#include "tools/import/src/roads/tables/optional_columns.h"
#include "tools/import/src/roads/tables/road_tables.h"
#include "tools/import/src/table/points.h"

namespace kith::input {
namespace {

constexpr Flaw kMovedNode{"a node that an earlier row puts elsewhere"};

void check_nodes_are_degrees(const Table& table) {
  const Shape& shape = table.shape();
  if (shape.has(Role::Lat) || shape.format == Format::Dimacs) return;
  std::vector<Point> points = sample_points(shape);
  if (points.empty() || mostly_on_globe(points)) return;
  for (Point& point : points) std::swap(point.x, point.y);
  const char* mismatch =
      "the check-ins are in latitude and longitude, but the road nodes' x and y cannot be a "
      "longitude and a latitude";
  if (mostly_on_globe(points)) {
    table.file().refuse(
        "{}. They look swapped: name them with `column=TABLE.lat=NAME` and "
        "`column=TABLE.lon=NAME`, or by position",
        mismatch);
  }
  table.file().refuse(
      "{}. Convert the nodes to degrees, or use `coordinates=planar` if both files are in the same "
      "plane",
      mismatch);
}

/// Nodes may have both `id` and OpenStreetMap's id. OSMnx's roads use the latter, and pgRouting's
/// the former.
size_t id_column_for(Table& table, const Shape& roads) {
  const Shape& shape = table.shape();
  const size_t named = shape.columns.at(Role::Node);
  const auto plain = column_called(shape, {"id"});
  if (!plain || plain == named || table.is_mapped(Role::Node)) return named;

  std::set<std::string_view> ends;
  for (const Role end : {Role::From, Role::To}) {
    for (const std::string_view id : roads.sample.column(roads.columns.at(end))) ends.insert(id);
  }
  const auto uses_of = [&](size_t column) {
    return std::ranges::count_if(shape.sample.column(column),
                                 [&](std::string_view id) { return ends.contains(id); });
  };
  // The first rows of two large files need not meet.
  const bool like_pgrouting = column_called(roads, {"sourceosm"}) || shape.names[named] == "osm_id";
  if (uses_of(*plain) <= uses_of(named) && !(uses_of(named) == 0 && like_pgrouting)) return named;
  table.use_if_there(named, "");
  table.use(*plain, "id");
  return *plain;
}

/// OSMnx has its degrees in x and y, and may fill lat and lon for only a few nodes.
std::optional<std::pair<size_t, size_t>> spare_degrees(Table& table, bool on_globe) {
  const Shape& shape = table.shape();
  const auto x = column_called(shape, {"x xcoord"});
  const auto y = column_called(shape, {"y ycoord"});
  if (!on_globe || !shape.has(Role::Lat) || !x || !y || table.is_mapped(Role::Lat)) return {};
  bool has_gaps = false;
  for (const Cells& row : shape.sample.rows) {
    if (row.size() != shape.width) continue;
    const Point spare{any_number(row[*x]).value_or(0), any_number(row[*y]).value_or(0)};
    if (!is_on_globe(spare)) return {};
    const auto lat = any_number(row[shape.columns.at(Role::Lat)]);
    if (lat && std::abs(*lat - spare.y) > 0.01) return {};
    has_gaps |= !lat;
  }
  if (has_gaps) {
    table.use_if_there(*x, "lon");
    table.use_if_there(*y, "lat");
  }
  return std::pair(*x, *y);
}

}  // namespace

void read_node_rows(Table& table, const Shape& roads, Interner& ids, RoadNetwork& network) {
  if (network.on_globe) check_nodes_are_degrees(table);
  const size_t id_column = id_column_for(table, roads);
  const auto spare = spare_degrees(table, network.on_globe);
  PointReader points(table, network.on_globe);
  const auto read_point = [&] {
    if (spare && optional_cell(table, table.shape().column(Role::Lat)).empty()) {
      const auto x = any_number(optional_cell(table, spare->first));
      const auto y = any_number(optional_cell(table, spare->second));
      if (x && y && is_on_globe({*x, *y})) return Point{*x, *y};
    }
    return points.read();
  };
  while (table.next()) {
    const std::string_view id = table.id(id_column);
    const Point point = read_point();
    if (!table.good()) continue;
    const uint32_t node = ids.intern(id);
    if (node == network.nodes.size()) network.nodes.push_back(point);
    if (network.nodes[node] != point) table.reject(kMovedNode, id);
  }
}

}  // namespace kith::input
