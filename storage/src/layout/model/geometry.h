// Points and straight roads, in the plane or on the globe.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kith/values.h"
#include "storage/src/layout/model/distance_scale.h"

namespace kith {

inline constexpr double kEarthRadius = 6'371'008.8;
inline constexpr double kRadiansPerDegree = std::numbers::pi / 180;

/// On the globe, x may pass 180 or -180, so that a box can span that meridian.
struct Box {
  Point low;
  Point high;

  void cover(const Box& other) {
    low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
    high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
  }
};

/// How far `to` is east of `from`: on the globe in degrees, the short way round.
inline double eastward(double from, double to, bool on_globe) {
  const double gap = to - from;
  return on_globe && std::abs(gap) > 180 ? std::remainder(gap, 360) : gap;
}

/// The great-circle distance in metres, or the planar one.
inline double straight_line(Point a, Point b, bool on_globe) {
  if (!on_globe) return std::hypot(b.x - a.x, b.y - a.y);
  const double north = std::sin((b.y - a.y) * kRadiansPerDegree / 2);
  const double east = std::sin((b.x - a.x) * kRadiansPerDegree / 2);
  const double haversine = north * north + east * east * std::cos(a.y * kRadiansPerDegree) *
                                               std::cos(b.y * kRadiansPerDegree);
  return 2 * kEarthRadius * std::asin(std::sqrt(std::min(haversine, 1.0)));
}

inline Box box_of_road(Point a, Point b, bool on_globe) {
  const double b_x = on_globe && std::abs(b.x - a.x) > 180 ? a.x + eastward(a.x, b.x, true) : b.x;
  return {{std::min(a.x, b_x), std::min(a.y, b.y)}, {std::max(a.x, b_x), std::max(a.y, b.y)}};
}

/// A point's projection onto a road: the share of the way along the road, and the distance to it.
struct Projection {
  double along = 0;
  double gap = 0;
};

/// Measures from one point, in the plane that touches the globe there.
class TangentPlane {
 public:
  TangentPlane(Point origin, bool on_globe)
      : origin_(origin),
        on_globe_(on_globe),
        scale_(on_globe ? Point{kDegree * std::cos(origin.y * kRadiansPerDegree), kDegree}
                        : Point{1, 1}) {}

  /// The length of one unit of x, and of y. The first is never the greater.
  Point scale() const { return scale_; }

  Projection project_onto(Point a, Point b) const {
    const Point from = offset_of(a);
    const Point way{eastward(a.x, b.x, on_globe_) * scale_.x, (b.y - a.y) * scale_.y};
    const double reach = -(from.x * way.x + from.y * way.y);
    const double squared_length = way.x * way.x + way.y * way.y;
    // An end is measured by itself, so that all the roads that meet there tie exactly.
    if (reach <= 0) return {0, norm(from)};
    if (reach >= squared_length) return {1, norm(offset_of(b))};
    const double along = reach / squared_length;
    return {along, norm({from.x + way.x * along, from.y + way.y * along})};
  }

  /// A lower bound on the squared distance to any road inside the box.
  double squared_gap_to(const Box& box) const {
    // Rounding, here and in project_onto(), is far below this share of the coordinates. A wider
    // margin would make every road a candidate for a point that is very far away.
    constexpr double kRounding = 4e-15;
    const auto gap = [](double origin, double low, double high, double turn) {
      const double beside = std::max(low - origin, origin - high);
      const double least = std::min(beside, turn - (high - low) - beside) -
                           kRounding * (std::abs(origin) + std::abs(low) + std::abs(high));
      return (least + std::abs(least)) / 2;  // 0 if it is negative, without a branch
    };
    const double x = gap(origin_.x, box.low.x, box.high.x, on_globe_ ? 360 : kInfinity) * scale_.x;
    const double y = gap(origin_.y, box.low.y, box.high.y, kInfinity) * scale_.y;
    return x * x + y * y;
  }

 private:
  static constexpr double kDegree = kEarthRadius * kRadiansPerDegree;

  static double norm(Point offset) { return std::sqrt(offset.x * offset.x + offset.y * offset.y); }
  Point offset_of(Point point) const {
    return {eastward(origin_.x, point.x, on_globe_) * scale_.x, (point.y - origin_.y) * scale_.y};
  }

  Point origin_;
  bool on_globe_;
  Point scale_;
};

}  // namespace kith
