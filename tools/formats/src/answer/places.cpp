// The geometry that puts members on a map.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "tools/formats/src/answer/whereabouts.h"

namespace kith::formats {
namespace {

double quantile_of_axis(std::span<const Checkin> checkins, double Point::* axis, double share) {
  std::vector<std::pair<double, double>> weighted;
  double total = 0;
  for (const Checkin& checkin : checkins) {
    total += weighted.emplace_back(checkin.point.*axis, static_cast<double>(checkin.count)).second;
  }
  std::ranges::sort(weighted);
  double below = 0;
  for (const auto& [value, weight] : weighted) {
    below += weight;
    if (below >= share * total) return value;
  }
  return weighted.back().first;
}

}  // namespace

Point beside(Point reference, Point point, bool on_globe) {
  if (on_globe) point.x -= 360 * std::round((point.x - reference.x) / 360);
  return point;
}

Point quantile_point(std::span<const Checkin> checkins, double share) {
  return {quantile_of_axis(checkins, &Point::x, share),
          quantile_of_axis(checkins, &Point::y, share)};
}

std::optional<Point> usual_place(std::span<const VenueVisit> checkins, bool on_globe) {
  if (checkins.empty()) return std::nullopt;
  std::vector<Checkin> together(checkins.begin(), checkins.end());
  for (Checkin& checkin : together) {
    checkin.point = beside(checkins[0].point, checkin.point, on_globe);
  }
  const Point median = quantile_point(together, 0.5);
  const Point lengths = unit_lengths(median, on_globe);
  const auto nearest = std::ranges::min_element(together, {}, [&](const Checkin& checkin) {
    return std::hypot((checkin.point.x - median.x) * lengths.x,
                      (checkin.point.y - median.y) * lengths.y);
  });
  return checkins[static_cast<size_t>(nearest - together.begin())].point;
}

Point unit_lengths(Point point, bool on_globe) {
  constexpr double kMetresInDegree = 111'195;
  constexpr double kLeastNearPole = 0.01;
  if (!on_globe) return {1, 1};
  const double narrowing = std::max(std::cos(point.y * std::numbers::pi / 180), kLeastNearPole);
  return {kMetresInDegree * narrowing, kMetresInDegree};
}

}  // namespace kith::formats
