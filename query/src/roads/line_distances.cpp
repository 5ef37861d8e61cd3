#include "query/src/roads/line_distances.h"

#include <algorithm>
#include <cmath>

#include "query/src/roads/memory_work.h"
#include "storage/src/layout/model/geometry.h"

namespace kith {
namespace {

constexpr uint64_t kWorkPerSpacePoint = 50;
constexpr uint64_t kWorkPerLineShare = 3;
constexpr uint64_t kWorkPerLines = 20;
constexpr uint64_t kWorkPerLongArcs = 300;

SpacePoint in_space(Point point, bool on_globe) {
  if (!on_globe) return {point.x, point.y, 0};
  const double latitude = point.y * kRadiansPerDegree;
  const double longitude = point.x * kRadiansPerDegree;
  const double from_axis = std::cos(latitude) / 2;
  return {from_axis * std::cos(longitude), from_axis * std::sin(longitude), std::sin(latitude) / 2};
}

}  // namespace

LineDistances::LineDistances(std::span<const Spot> spots, bool on_globe, Budget& budget,
                             const RphastKernels& kernels)
    : on_globe_(on_globe), kernels_(kernels), distances_(spots.size()), measured_in_(spots.size()) {
  points_.reserve(spots.size());
  for (const Spot& spot : spots) points_.push_back(in_space(spot.point, on_globe));
  budget.spend(kWorkPerSpacePoint * spots.size());
}

void LineDistances::set_sources(std::span<const uint32_t> sources, uint64_t /*shares*/) {
  ++batch_;
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const SpacePoint& point = points_[sources[std::min(lane, sources.size() - 1)]];
    for (size_t axis = 0; axis < point.size(); ++axis) sources_[axis][lane] = point[axis];
  }
}

uint64_t LineDistances::mean(std::span<const Share> shares, MeanLanes& mean) {
  const uint64_t reading = work_of_random_read(distances_.size() * sizeof(Lanes));
  uint64_t work = (kWorkPerLineShare + reading) * shares.size();
  for (const Share& target : shares) {
    if (measured_in_[target.spot] == batch_) continue;
    measured_in_[target.spot] = batch_;
    work += kWorkPerLines + 2 * reading;
    if (kernels_.lines(sources_, points_[target.spot], on_globe_, distances_[target.spot]))
      continue;
    measure_long_arcs(target.spot);
    work += kWorkPerLongArcs;
  }
  kernels_.mean(shares, distances_.data(), mean);
  return work;
}

void LineDistances::measure_long_arcs(uint32_t target) {
  for (size_t lane = 0; lane < kLanes; ++lane) {
    double square = 0;
    for (size_t axis = 0; axis < sources_.size(); ++axis) {
      const double gap = sources_[axis][lane] - points_[target][axis];
      square += gap * gap;
    }
    distances_[target][lane] =
        static_cast<float>(2 * kEarthRadius * std::asin(std::sqrt(std::min(square, 1.0))));
  }
}

}  // namespace kith
