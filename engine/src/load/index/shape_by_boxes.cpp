// The rindex baseline's R*-tree, by Boost.Geometry's insertion with forced reinserts. Boost has one
// capacity for all nodes, and a page holds more users than children, so each level is taken from
// the leaves of a tree of its own.
#define BOOST_ALLOW_DEPRECATED_HEADERS  // Boost.Geometry 1.74 includes one itself

#include <algorithm>
#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/algorithms/covered_by.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <utility>

// This one needs rtree.hpp before it.
#include <boost/geometry/index/detail/rtree/utilities/view.hpp>

#include "engine/src/common/pivot_search.h"
#include "engine/src/load/index/tree_shape.h"

namespace kith {
namespace {

namespace geometry = boost::geometry;
namespace rtree_detail = geometry::index::detail::rtree;

using RStarCorner = geometry::model::point<double, 2, geometry::cs::cartesian>;
using RStarEntry = std::pair<geometry::model::box<RStarCorner>, uint32_t>;
using RStarTree = geometry::index::rtree<RStarEntry, geometry::index::dynamic_rstar>;
using RStarView = rtree_detail::utilities::view<RStarTree>;
using RStarMembers = RStarView::members_holder;

struct RStarLeafCollector : RStarMembers::visitor_const {
  void operator()(const RStarMembers::internal_node& node) {
    for (const auto& child : rtree_detail::elements(node)) {
      rtree_detail::apply_visitor(*this, *child.second);
    }
  }
  void operator()(const RStarMembers::leaf& leaf) {
    for (const RStarEntry& entry : rtree_detail::elements(leaf))
      leaves.items.push_back(entry.second);
    leaves.close_list();
  }

  Lists<uint32_t> leaves;
};

/// Empty boxes have no place in the tree, and fill nodes of their own.
Lists<uint32_t> group_boxes(std::span<const CellBox> boxes, size_t capacity,
                            const Workers& workers) {
  // Beckmann and others found 40% the best least fill.
  RStarTree tree(geometry::index::dynamic_rstar(capacity, std::max<size_t>(capacity * 2 / 5, 2)));
  std::vector<uint32_t> nowhere;
  // Sorted input would leave the nodes half full.
  for (const uint32_t item : shuffled<uint32_t>(boxes.size(), boxes.size())) {
    workers.check_stop();
    const auto& [x, y] = boxes[item];
    if (boxes[item].empty()) {
      nowhere.push_back(item);
    } else {
      tree.insert({{RStarCorner(x.low, y.low), RStarCorner(x.high + 1, y.high + 1)}, item});
    }
  }
  RStarLeafCollector collector;
  if (!tree.empty()) RStarView(tree).apply_visitor(collector);
  Lists<uint32_t> groups = std::move(collector.leaves);
  std::ranges::sort(nowhere);
  for (size_t placed = 1; placed <= nowhere.size(); ++placed) {
    groups.items.push_back(nowhere[placed - 1]);
    if (placed % capacity == 0 || placed == nowhere.size()) groups.close_list();
  }
  return groups;
}

Lists<uint32_t> one_group(size_t items) {
  Lists<uint32_t> all;
  for (uint32_t item = 0; item < items; ++item) all.items.push_back(item);
  all.close_list();
  return all;
}

}  // namespace

TreeShape shape_by_boxes(const Profiles& profiles, NodeCapacity capacity, const Workers& workers) {
  std::vector<CellBox> boxes(profiles.network().social.users());
  for (uint32_t user = 0; user < boxes.size(); ++user) {
    boxes[user] = profiles.grid().box_of(UserId{user}, BoxKind::Checkins);
  }
  TreeShape shape;
  size_t room = capacity.users;
  for (; boxes.size() > room; room = capacity.children) {
    const Lists<uint32_t>& nodes = shape.emplace_back(group_boxes(boxes, room, workers));
    std::vector<CellBox> around(nodes.size());
    for (size_t node = 0; node < nodes.size(); ++node) {
      for (const uint32_t item : nodes[node]) around[node].include(boxes[item]);
    }
    boxes = std::move(around);
  }
  shape.push_back(one_group(boxes.size()));
  return shape;
}

}  // namespace kith
