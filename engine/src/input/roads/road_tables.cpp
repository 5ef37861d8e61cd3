#include "engine/src/input/roads/road_tables.h"

#include <algorithm>

#include "engine/src/common/interner.h"
#include "engine/src/input/cells/wkt.h"
#include "engine/src/input/roads/road_builder.h"
#include "engine/src/input/table/points.h"

namespace kith::input {
namespace {

constexpr std::string_view kGeometryAdvice =
    "To make the roads straight, use --column roads.geometry=";
constexpr Flaw kMovedNode{"a node that an earlier row puts elsewhere"};
constexpr Flaw kUnknownNode{"a road to an unknown node",
                            "Check that the roads and the nodes use the same ids: --column picks "
                            "other columns, and --ids numbers makes 7.0 the same as 7"};
constexpr Flaw kNegativeLength{"a negative length"};
constexpr Flaw kHugeLength{"a length past 1e15"};
constexpr Flaw kNotALine{"the geometry is not a LINESTRING in WKT", kGeometryAdvice};
constexpr Flaw kStrayLine{"the geometry lies far from the road's nodes", kGeometryAdvice};

void check_nodes_are_degrees(const Table& table) {
  const Layout& layout = table.layout();
  if (layout.has(Role::Lat) || layout.format == Format::Dimacs) return;
  std::vector<Point> points = sample_points(layout);
  if (points.empty() || mostly_on_globe(points)) return;
  for (Point& point : points) std::swap(point.x, point.y);
  table.subject().refuse(
      std::string(
          "the check-ins are in latitude and longitude, but the road nodes' x and y cannot be "
          "a longitude and a latitude. ") +
      (mostly_on_globe(points) ? "They look swapped: name them with --column TABLE.lat=NAME "
                                 "--column TABLE.lon=NAME, or by position"
                               : "Convert the nodes to degrees, or use --coordinates planar if "
                                 "both files are in the same plane"));
}

void read_node_rows(Table& table, Interner& ids, RoadNetwork& network) {
  if (network.on_globe) check_nodes_are_degrees(table);
  const size_t id_column = table.layout().columns.at(Role::Node);
  PointReader points(table, network.on_globe);
  while (table.next()) {
    const std::string_view id = table.id(id_column);
    const Point point = points.read();
    if (!table.good()) continue;
    const uint32_t node = ids.intern(id);
    if (node == network.nodes.size()) network.nodes.push_back(point);
    if (network.nodes[node] != point) table.reject(kMovedNode, id);
  }
}

/// Three bare columns may be "from to length" or "edge from to".
void check_third_column(const Table& table, const Interner& ids) {
  const Layout& layout = table.layout();
  if (layout.format != Format::Bare || !layout.has(Role::Length) || layout.sample.has_repeats(0))
    return;
  const auto cells = layout.sample.column(2);
  if (cells.size() > 2 && layout.sample.counts_rows(0) &&
      std::ranges::all_of(cells,
                          [&](std::string_view cell) { return ids.find(cell).has_value(); })) {
    table.subject().refuse(
        "the columns could be \"from to length\" or \"edge from to\"; say which with --column "
        "TABLE.from=N --column TABLE.to=N, and --column TABLE.length=N if there is one");
  }
}

RoadNodeId read_road_end(Table& table, size_t column, const Interner& ids) {
  const std::string_view id = table.id(column);
  const auto node = ids.find(id);
  if (!node) table.reject(kUnknownNode, id);
  return RoadNodeId{node.value_or(0)};
}

std::optional<double> read_length(Table& table, size_t column) {
  const std::string_view cell = table.text(column);
  if (cell.empty()) return std::nullopt;
  const double length = table.number(cell, NumberReader::Size::Any);
  if (length < 0) table.reject(kNegativeLength, cell);
  if (length > kMaxMagnitude) table.reject(kHugeLength, cell);
  return length + 0.0;  // never -0
}

void read_road_rows(Table& table, const Inputs& inputs, const Interner& ids, RoadBuilder& builder) {
  check_third_column(table, ids);
  const Layout& layout = table.layout();
  const size_t from = layout.columns.at(Role::From);
  const size_t to = layout.columns.at(Role::To);
  const bool has_lengths = layout.has(Role::Length) && inputs.length_unit != 0.0;
  const size_t length_column = layout.column(Role::Length).value_or(0);
  const auto geometry = layout.column(Role::Geometry);
  if (has_lengths) table.expect_numbers(length_column, NumberReader::Size::Any);
  if (!has_lengths) table.note("The roads were measured from their coordinates.");

  std::vector<Point> bends;
  while (table.next()) {
    const RoadNodeId a = read_road_end(table, from, ids);
    const RoadNodeId b = read_road_end(table, to, ids);
    const auto length = has_lengths ? read_length(table, length_column) : std::nullopt;
    const std::string_view line = geometry ? table.text(*geometry) : "";
    bends.clear();
    if (!line.empty() && !is_missing_mark(line) && !parse_wkt(line, bends))
      table.reject(kNotALine, line);
    if (table.good() && !builder.trim_to_bends(a, b, bends)) table.reject(kStrayLine, line);
    if (table.good()) builder.add(a, b, bends, length);
  }
}

}  // namespace

RoadNetwork read_road_tables(Context& context, Parts& nodes, Parts& roads, bool on_globe) {
  Interner ids;
  RoadNetwork network{.on_globe = on_globe};
  nodes.for_each([&](Table& table) { read_node_rows(table, ids, network); });
  RoadBuilder builder(std::move(network));
  roads.for_each([&](Table& table) { read_road_rows(table, context.inputs, ids, builder); });

  const Table& first = roads.first();
  std::string note = builder.settle_lengths(
      context.inputs.length_unit, first.layout().format == Format::Dimacs, first.subject().name);
  if (!note.empty()) context.reports.back().notes.push_back(std::move(note));
  return builder.take();
}

}  // namespace kith::input
