#include "engine/src/load/index/grid.h"

#include <algorithm>
#include <cmath>

#include "layout/src/model/geometry.h"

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

void fit_to_cells(std::vector<Point>& nodes) {
  Box all{nodes[0], nodes[0]};
  for (const Point& node : nodes) all.cover({node, node});
  const double cells = kLastCell / std::max(all.high.x - all.low.x, all.high.y - all.low.y);
  for (Point& node : nodes) {
    node = std::isnormal(cells) ? Point{(node.x - all.low.x) * cells, (node.y - all.low.y) * cells}
                                : Point{};
  }
}

CellBox cell_at(Point point) {
  const auto cell = [](double value) {
    return Range<uint16_t>::of(static_cast<uint16_t>(std::clamp(value, 0.0, kLastCell)));
  };
  return {cell(point.x), cell(point.y)};
}

}  // namespace

Grid::Grid(const Network& network) : network_(network) {
  if (network.roads.nodes.empty()) return;
  nodes_ = flatten_nodes(network.roads);
  fit_to_cells(nodes_);
  double least = kInfinity;
  for (const Road& road : network.roads.roads) {
    const double x = nodes_[number(road.a)].x - nodes_[number(road.b)].x;
    const double y = nodes_[number(road.a)].y - nodes_[number(road.b)].y;
    const double cells = std::sqrt(x * x + y * y);
    if (cells > 0) least = std::min(least, road.length / cells);
  }
  cell_length_ = least == kInfinity ? 0 : least;
}

Point Grid::position_of(const Place& place) const {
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
    const Point position = position_of(network_.places[number(visit.place)]);
    box.include(cell_at(position));
    sum = {sum.x + position.x * visit.count, sum.y + position.y * visit.count};
    count += visit.count;
  }
  return kind == BoxKind::Centre && count > 0 ? cell_at({sum.x / count, sum.y / count}) : box;
}

}  // namespace kith
