// The rule by which a point snaps, in a load and on the stored map alike.
#pragma once

#include <cstdint>
#include <tuple>

#include "storage/src/layout/model/geometry.h"
#include "storage/src/layout/roads/box_tree.h"

namespace kith {

/// Keeps the nearest of the roads given to consider(), if any is within the limit. Of roads equally
/// near, the one with the lowest number wins.
class NearestRoad {
 public:
  NearestRoad(Point point, bool on_globe, double limit)
      : plane_(point, on_globe), foot_{.gap = limit} {}

  /// Calls show_roads(leaf) for each leaf that may hold the winner.
  template <class BoxAt, class ShowRoads>
  void search(const BoxTree& tree, BoxAt box_at, ShowRoads show_roads) {
    tree.search([&](uint32_t box) { return plane_.squared_gap_to(box_at(box)); },
                [&] { return foot_.gap * foot_.gap; }, show_roads);
  }

  /// Returns whether this road is the nearest so far.
  bool consider(uint64_t road, Point a, Point b) {
    const Projection foot = plane_.project_onto(a, b);
    const bool wins = std::tie(foot.gap, road) < std::tie(foot_.gap, road_);
    if (wins) std::tie(foot_, road_) = std::tie(foot, road);
    return wins;
  }

  bool found() const { return road_ != kNone; }
  uint64_t road() const { return road_; }
  Projection foot() const { return foot_; }

 private:
  static constexpr uint64_t kNone = UINT64_MAX;

  TangentPlane plane_;
  Projection foot_;
  uint64_t road_ = kNone;
};

}  // namespace kith
