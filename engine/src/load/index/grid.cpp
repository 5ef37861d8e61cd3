#include <algorithm>
#include <cmath>

#include "engine/src/load/index/profiles.h"

namespace kith {
namespace {

constexpr double kLastCell = UINT16_MAX - 1;

std::vector<Point> flatten_nodes(const RoadNetwork& roads) {
  const Point origin = roads.nodes[roads.nodes.size() / 2];
  const Point scale = TangentPlane(origin, roads.on_globe).scale();
  std::vector<Point> flat;
  flat.reserve(roads.nodes.size());
  for (const Point& node : roads.nodes) {
    flat.push_back(
        {eastward(origin.x, node.x, roads.on_globe) * scale.x, (node.y - origin.y) * scale.y});
  }
  return flat;
}

/// On the globe, as seen from far above one of them. That is linear in space and shortens chords,
/// so it holds for any two points, and for the means of points too.
std::vector<Point> flatten_places(const std::vector<Place>& places, bool on_globe) {
  const Point origin = places[places.size() / 2].point;
  const double origin_sine = std::sin(origin.y * kRadiansPerDegree);
  const double origin_cosine = std::cos(origin.y * kRadiansPerDegree);
  const auto from_above = [&](Point point) {
    const double east = (point.x - origin.x) * kRadiansPerDegree;
    const double from_axis = kEarthRadius * std::cos(point.y * kRadiansPerDegree);
    const double height = kEarthRadius * std::sin(point.y * kRadiansPerDegree);
    return Point{from_axis * std::sin(east),
                 height * origin_cosine - from_axis * std::cos(east) * origin_sine};
  };
  std::vector<Point> flat;
  flat.reserve(places.size());
  for (const Place& place : places)
    flat.push_back(on_globe ? from_above(place.point) : place.point);
  return flat;
}

/// Returns a cell's side in the points' former unit, or 0 if they have no extent.
double fit_to_cells(std::vector<Point>& nodes) {
  const Box all = box_around(nodes);
  const double cells = kLastCell / std::max(all.high.x - all.low.x, all.high.y - all.low.y);
  for (Point& node : nodes) {
    node = std::isnormal(cells) ? Point{(node.x - all.low.x) * cells, (node.y - all.low.y) * cells}
                                : Point{};
  }
  return std::isnormal(cells) ? 1 / cells : 0;
}

CellBox cell_at(Point point) {
  const auto cell = [](double value) {
    return Range<uint16_t>::of(static_cast<uint16_t>(std::clamp(value, 0.0, kLastCell)));
  };
  return {cell(point.x), cell(point.y)};
}

}  // namespace

Grid::Grid(const Network& network) : network_(network) {
  if (network.roads.roads.empty()) {
    if (network.places.empty()) return;
    nodes_ = flatten_places(network.places, network.roads.on_globe);
    cell_length_ = fit_to_cells(nodes_);
    // Below a millimetre, the projection's rounding would count.
    if (network.roads.on_globe && cell_length_ < 1e-3) cell_length_ = 0;
    return;
  }
  nodes_ = flatten_nodes(network.roads);
  fit_to_cells(nodes_);
  double least = kInfinity;
  for (const Road& road : network.roads.roads) {
    const double x = nodes_[number(road.a)].x - nodes_[number(road.b)].x;
    const double y = nodes_[number(road.a)].y - nodes_[number(road.b)].y;
    const double cells = std::sqrt(x * x + y * y);
    if (cells > 0) least = std::min(least, network.roads.cost_of(road) / cells);
  }
  cell_length_ = least == kInfinity ? 0 : least;
}

Point Grid::position_of(PlaceId id) const {
  const Place& place = network_.places[number(id)];
  if (place.road == Place::kNoRoad) return nodes_[number(id)];
  const Road& road = network_.roads.roads[place.road];
  const Point a = nodes_[number(road.a)];
  const Point b = nodes_[number(road.b)];
  return {a.x + (b.x - a.x) * place.along, a.y + (b.y - a.y) * place.along};
}

CellBox Grid::box_of(UserId user, BoxKind kind) const {
  CellBox box;
  if (kind == BoxKind::None) return box;
  Point sum;
  double count = 0;
  for (const Visit& visit : network_.visits[number(user)]) {
    const Point position = position_of(visit.place);
    box.include(cell_at(position));
    sum = {sum.x + position.x * visit.count, sum.y + position.y * visit.count};
    count += visit.count;
  }
  return kind == BoxKind::Centre && count > 0 ? cell_at({sum.x / count, sum.y / count}) : box;
}

}  // namespace kith
