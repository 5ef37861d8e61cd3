// The Gabriel graph among each point's six nearest: two points are joined unless a third lies in
// the circle between them. Its roads do not cross, and its detours are small.
#include "tools/generate/near_roads.h"

#define BOOST_ALLOW_DEPRECATED_HEADERS  // Boost.Geometry 1.74 includes one itself

#include <algorithm>
#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/pending/disjoint_sets.hpp>
#include <iterator>

namespace kith::generate {
namespace {

namespace geometry = boost::geometry;

double squared_gap(Point a, Point b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

class NearestPoints {
 public:
  explicit NearestPoints(std::span<const Point> points) : points_(points), tree_(entries()) {}

  /// Other points, the nearest first.
  std::vector<uint32_t> around(uint32_t centre, unsigned count) const {
    std::vector<Entry> found;
    tree_.query(geometry::index::nearest(entry(centre).first, count + 1),
                std::back_inserter(found));
    std::vector<uint32_t> others;
    for (const auto& [position, other] : found) {
      if (other != centre) others.push_back(other);
    }
    std::ranges::sort(others, {}, [&](uint32_t other) {
      return std::pair(squared_gap(points_[centre], points_[other]), other);
    });
    return others;
  }

 private:
  using Entry = std::pair<geometry::model::point<double, 2, geometry::cs::cartesian>, uint32_t>;

  Entry entry(uint32_t point) const { return {{points_[point].x, points_[point].y}, point}; }
  std::vector<Entry> entries() const {
    std::vector<Entry> all;
    for (uint32_t point = 0; point < points_.size(); ++point) all.push_back(entry(point));
    return all;
  }

  std::span<const Point> points_;
  geometry::index::rtree<Entry, geometry::index::linear<16>> tree_;
};

/// The few points that are cut off look ever further for another part to join.
void connect_parts(const NearestPoints& nearest, uint32_t points, std::vector<NodePair>& roads) {
  boost::disjoint_sets_with_storage<> parts(points);
  for (const auto& [a, b] : roads) parts.union_set(a, b);
  for (unsigned reach = 8;; reach *= 2) {
    std::vector<uint32_t> sizes(points);
    for (uint32_t point = 0; point < points; ++point) ++sizes[parts.find_set(point)];
    const auto largest = std::ranges::max_element(sizes);
    if (*largest == points) return;
    const auto mainland = static_cast<uint32_t>(largest - sizes.begin());
    for (uint32_t point = 0; point < points; ++point) {
      if (parts.find_set(point) == parts.find_set(mainland)) continue;
      for (const uint32_t other : nearest.around(point, reach)) {
        if (parts.find_set(point) == parts.find_set(other)) continue;
        parts.union_set(point, other);
        roads.emplace_back(std::minmax(point, other));
      }
    }
  }
}

}  // namespace

std::vector<NodePair> join_near_points(std::span<const Point> points,
                                       const std::function<void(double)>& report) {
  constexpr unsigned kNeighbours = 6;
  const NearestPoints nearest(points);
  std::vector<NodePair> roads;
  for (uint32_t a = 0; a < points.size(); ++a) {
    if (a % 4096 == 0) report(a / static_cast<double>(points.size()));
    const std::vector<uint32_t> others = nearest.around(a, kNeighbours);
    for (auto b = others.begin(); b != others.end(); ++b) {
      const auto is_between = [&](uint32_t c) {
        return squared_gap(points[a], points[c]) + squared_gap(points[c], points[*b]) <
               squared_gap(points[a], points[*b]);
      };
      if (std::none_of(others.begin(), b, is_between)) roads.emplace_back(std::minmax(a, *b));
    }
  }
  connect_parts(nearest, static_cast<uint32_t>(points.size()), roads);
  std::ranges::sort(roads);
  roads.erase(std::ranges::unique(roads).begin(), roads.end());
  return roads;
}

}  // namespace kith::generate
