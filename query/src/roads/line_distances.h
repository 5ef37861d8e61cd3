#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/roads/rphast.h"
#include "storage/src/layout/model/geometry.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

inline constexpr uint64_t kWorkPerSpacePoint = 50;
inline constexpr uint64_t kWorkPerLineShare = 3;
inline constexpr uint64_t kWorkPerLines = 20;
inline constexpr uint64_t kWorkPerLongArcs = 300;

inline SpacePoint in_space(Point point, bool on_globe) {
  if (!on_globe) return {point.x, point.y, 0};
  const double latitude = point.y * kRadiansPerDegree;
  const double longitude = point.x * kRadiansPerDegree;
  const double from_axis = std::cos(latitude) / 2;
  return {from_axis * std::cos(longitude), from_axis * std::sin(longitude), std::sin(latitude) / 2};
}

/// Great-circle or planar distances between spots, 16 sources at a time. A line is measured only
/// if it is asked for.
class LineDistances {
 public:
  LineDistances(std::span<const Spot> spots, bool on_globe, Budget& budget,
                const RphastKernels& kernels)
      : on_globe_(on_globe),
        kernels_(kernels),
        distances_(spots.size()),
        measured_in_(spots.size()) {
    points_.reserve(spots.size());
    for (const Spot& spot : spots) points_.push_back(in_space(spot.point, on_globe));
    budget.spend(kWorkPerSpacePoint * spots.size());
  }

  /// What set_sources() costs.
  static uint64_t work_per_batch() { return kLanes; }

  /// These two are as in SpotDistances.
  void set_sources(std::span<const uint32_t> sources, uint64_t /*shares*/) {
    ++batch_;
    for (size_t lane = 0; lane < kLanes; ++lane) {
      const SpacePoint& point = points_[sources[std::min(lane, sources.size() - 1)]];
      for (size_t axis = 0; axis < point.size(); ++axis) sources_[axis][lane] = point[axis];
    }
  }

  uint64_t mean(std::span<const Share> shares, MeanLanes& mean) {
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

 private:
  void measure_long_arcs(uint32_t target) {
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

  SourcePoints sources_{};
  bool on_globe_;
  const RphastKernels& kernels_;
  /// By spot. On the globe, the chord between two of them is the root of their haversine.
  std::vector<SpacePoint> points_;
  std::vector<Lanes> distances_;  // by spot, as of the batch in measured_in_
  std::vector<uint32_t> measured_in_;
  uint32_t batch_ = 0;
};

}  // namespace kith
