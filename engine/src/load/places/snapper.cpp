#include "engine/src/load/places/snapper.h"

// Boost.Geometry 1.74 includes headers that Boost itself has deprecated.
#define BOOST_ALLOW_DEPRECATED_HEADERS

#include <algorithm>
#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>
#include <tuple>
#include <utility>
#include <vector>

#include "engine/src/load/places/road_order.h"
#include "layout/src/model/geometry.h"

namespace kith {
namespace {

namespace bgi = boost::geometry::index;

using TreePoint = boost::geometry::model::point<double, 2, boost::geometry::cs::cartesian>;
using TreeBox = boost::geometry::model::box<TreePoint>;
/// A road's box, in the coordinates of the input, and its number.
using TreeEntry = std::pair<TreeBox, uint32_t>;
using RoadTree = bgi::rtree<TreeEntry, bgi::linear<16>>;

TreeBox to_tree_box(const Box& box) { return {{box.low.x, box.low.y}, {box.high.x, box.high.y}}; }

/// The nearest of the roads that it has been shown, if any is within the limit.
class NearestRoad {
 public:
  NearestRoad(const RoadNetwork& roads, Point point, double limit)
      : roads_(roads), plane_(point, roads.on_globe), best_{{point, kNoRoad}, limit} {}

  void consider(uint32_t road) {
    const Road& ends = roads_.roads[road];
    const Foot foot = plane_.foot_on(roads_.nodes[number(ends.a)], roads_.nodes[number(ends.b)]);
    if (std::tie(foot.gap, road) < std::tie(best_.moved, best_.place.road)) {
      best_ = {{best_.place.point, road, foot.along}, foot.gap};
    }
  }

  const TangentPlane& plane() const { return plane_; }
  /// No road further than this can win.
  double reach() const { return best_.moved; }
  std::optional<Snapped> result() const {
    return best_.place.road == kNoRoad ? std::nullopt : std::optional(best_);
  }

 private:
  static constexpr uint32_t kNoRoad = UINT32_MAX;

  const RoadNetwork& roads_;
  TangentPlane plane_;
  Snapped best_;
};

}  // namespace

struct Snapper::State {
  State(const RoadNetwork& network, double snap_limit) : roads(network), limit(snap_limit) {
    const std::vector<bool> islands = find_islands(roads);
    std::vector<TreeEntry> entries;
    std::vector<double> sides;
    entries.reserve(roads.roads.size());
    for (uint32_t road = 0; road < roads.roads.size(); ++road) {
      if (islands[road]) continue;
      const Box box = box_of_road(roads.nodes[number(roads.roads[road].a)],
                                  roads.nodes[number(roads.roads[road].b)], roads.on_globe);
      if (entries.empty()) bounds = box;
      bounds.cover(box);
      if (entries.size() % 16 == 0) {
        sides.push_back(std::max(box.high.x - box.low.x, box.high.y - box.low.y));
      }
      entries.emplace_back(to_tree_box(box), road);
    }
    if (entries.empty()) return;
    const auto middle = sides.begin() + std::ssize(sides) / 2;
    std::ranges::nth_element(sides, middle);
    first_radius = *middle / 2;
    tree = RoadTree(entries);
  }

  /// Shows `nearest` every road near `centre` that can win.
  void search(Point centre, NearestRoad& nearest) const {
    constexpr double kMargin = 1 - 1e-6;
    const Point scale = nearest.plane().scale();
    const double outside = std::max({bounds.low.x - centre.x, centre.x - bounds.high.x, 0.0});
    if (outside * scale.x * kMargin > nearest.reach()) return;

    // Most points lie beside a road, and for them one small box is enough.
    const double half_width = first_radius * scale.y / scale.x;
    const Box close{{centre.x - half_width, centre.y - first_radius},
                    {centre.x + half_width, centre.y + first_radius}};
    tree.query(bgi::intersects(to_tree_box(close)),
               boost::make_function_output_iterator(
                   [&](const TreeEntry& entry) { nearest.consider(entry.second); }));
    if (nearest.reach() < first_radius * scale.y * kMargin) return;

    const TreePoint point(centre.x, centre.y);
    for (size_t count = 8;; count *= 4) {
      double furthest = 0;
      const size_t found =
          tree.query(bgi::nearest(point, static_cast<unsigned>(std::min(count, tree.size()))),
                     boost::make_function_output_iterator([&](const TreeEntry& entry) {
                       nearest.consider(entry.second);
                       furthest = std::max<double>(
                           furthest, boost::geometry::comparable_distance(point, entry.first));
                     }));
      if (found < count || std::sqrt(furthest) * scale.x * kMargin > nearest.reach()) return;
    }
  }

  const RoadNetwork& roads;
  double limit;
  RoadTree tree;
  Box bounds;
  double first_radius = 0;  // in units of y
};

Snapper::Snapper(const RoadNetwork& roads, double limit)
    : state_(std::make_unique<State>(roads, limit)) {}

Snapper::~Snapper() = default;

std::optional<Snapped> Snapper::snap(Point point) const {
  NearestRoad nearest(state_->roads, point, state_->limit);
  if (state_->tree.empty() || nearest.plane().gap_to(state_->bounds) > state_->limit) {
    return std::nullopt;
  }
  state_->search(point, nearest);
  if (state_->roads.on_globe) {
    for (const double turn : {-360.0, 360.0}) state_->search({point.x + turn, point.y}, nearest);
  }
  return nearest.result();
}

size_t Snapper::island_roads() const { return state_->roads.roads.size() - state_->tree.size(); }

}  // namespace kith
