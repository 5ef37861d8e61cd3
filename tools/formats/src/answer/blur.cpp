// Moves places to the middles of squares, and rounds distances up.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "tools/formats/src/answer/whereabouts.h"

namespace kith::formats {
namespace {

/// In metres a second. Nobody travels more slowly, so a time rounded by it is coarse enough.
constexpr double kWalkingSpeed = 1.25;

/// In sides of a square: the most that a point moves, which a distance to it must allow for.
constexpr double kHalfDiagonal = 0.71;

struct Interval {
  double middle = 0;
  double width = 0;
};

/// Cuts the degrees from -`end` to `end` into equal parts no narrower than `least`.
Interval part_holding(double degrees, double end, double least) {
  const double parts = std::max(std::floor(2 * end / least), 1.0);
  const double width = 2 * end / parts;
  return {(std::min(std::floor((degrees + end) / width), parts - 1) + 0.5) * width - end, width};
}

}  // namespace

Blur::Blur(double side, const Info& info)
    : side_(side),
      on_globe_(info.on_globe),
      distance_step_(info.cost == RoadCost::Time
                         ? 60 * std::ceil(side * info.plane_unit.value_or(1) / kWalkingSpeed / 60)
                         : side) {
  if (side > 0 && std::isfinite(side)) return;
  throw Error(ErrorKind::InvalidArgument, fmt::format("blur is {}, but must be above 0", side));
}

Square Blur::square_of(Point point) const {
  if (!on_globe_) {
    return {
        {(std::floor(point.x / side_) + 0.5) * side_, (std::floor(point.y / side_) + 0.5) * side_},
        {side_, side_}};
  }
  const Interval row = part_holding(point.y, 90, side_ / unit_lengths(point, true).y);
  const Point narrowest{0, std::abs(row.middle) + row.width / 2};
  const Interval column = part_holding(point.x, 180, side_ / unit_lengths(narrowest, true).x);
  return {{column.middle, row.middle}, {column.width, row.width}};
}

double Blur::of(double distance) const {
  return std::max(std::ceil(distance / distance_step_), 1.0) * distance_step_;
}

void Blur::apply(Query& query) const {
  if (query.max_distance) query.max_distance = std::max(*query.max_distance, distance_step_);
  if (query.near) query.near = of(*query.near);
  if (query.within) query.within = of(*query.within + kHalfDiagonal * distance_step_);
}

void Blur::apply(Answer& answer) const {
  for (Answer& other : answer.alternatives) apply(other);
  if (answer.meet) {
    // Even its category could single a venue out in its square. So each square comes once, bare.
    std::vector<MeetingPlace> squares;
    for (const MeetingPlace& place : *answer.meet) {
      if (std::ranges::count(squares, of(place.point), &MeetingPlace::point) > 0) continue;
      squares.push_back({{},
                         of(place.point),
                         of(place.farthest + kHalfDiagonal * distance_step_),
                         place.visitors});
    }
    answer.meet = std::move(squares);
  }
  if (!answer.details) return;
  for (double& distance : answer.details->near_distances) distance = of(distance);
  for (std::vector<double>& row : answer.details->distance) {
    for (double& distance : row) distance = of(distance);
  }
}

}  // namespace kith::formats
