#include <utility>

#include "kith/messages.h"
#include "tools/import/src/roads/tables/road_tables.h"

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

/// pgRouting's nodes have both `id` and `osm_id`, and its roads use the former. Beside any other
/// column of ids, nothing says which of the two is meant.
size_t find_id_column(Table& table) {
  const Shape& shape = table.shape();
  const size_t named = shape.columns.at(Role::Node);
  const auto plain = column_called(shape, {"id"});
  if (!plain || plain == named || table.is_mapped(Role::Node)) return named;
  if (shape.names[named] != "osm_id") {
    table.file().refuse("the roads could use either {} or {}; choose with `column=TABLE.id=NAME`",
                        quote(shape.names[named]), quote(shape.names[*plain]));
  }
  table.use_if_there(named, "");
  table.use(*plain, "id");
  return *plain;
}

/// OSMnx has its degrees in x and y, and may fill lat and lon for only a few nodes.
void refuse_degrees_elsewhere(Table& table) {
  const auto x = any_number(optional_cell(table, column_called(table.shape(), {"x xcoord"})));
  const auto y = any_number(optional_cell(table, column_called(table.shape(), {"y ycoord"})));
  if (!x || !y || !is_on_globe({*x, *y}) || table.is_mapped(Role::Lat)) return;
  table.row().refuse(
      "this node has x and y, but no latitude. If those are its degrees, name them with "
      "`column=TABLE.lon=NAME` and `column=TABLE.lat=NAME`");
}

}  // namespace

void read_node_rows(Table& table, Interner& ids, RoadNetwork& network) {
  if (network.on_globe) check_nodes_are_degrees(table);
  const size_t id_column = find_id_column(table);
  PointReader points(table, network.on_globe);
  const auto latitude = table.shape().column(Role::Lat);
  while (table.next()) {
    const std::string_view id = table.id(id_column);
    if (latitude && has_no_value(table.bytes(*latitude))) refuse_degrees_elsewhere(table);
    const Point point = points.read();
    if (!table.good()) continue;
    const uint32_t node = ids.intern(id);
    if (node == network.nodes.size()) network.nodes.push_back(point);
    if (network.nodes[node] != point) table.reject(kMovedNode, id);
  }
}

}  // namespace kith::input
