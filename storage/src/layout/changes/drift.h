// How far a user's stored distances may be off, once they have checked in again.
//
// Say that the new check-ins are a share s of all the user's, and their mean distance to the loaded
// ones is m. Someone at distance d from the loaded check-ins is between |d - m| and d + m from the
// new ones, by the triangle inequality. So the true distance is (1 - s) d + s x, for such an x.
#pragma once

#include <algorithm>
#include <cmath>

#include "storage/src/layout/model/distance_scale.h"

namespace kith {

/// In units of DistanceScale::unit.
struct DistanceBounds {
  double low = 0;
  double high = kInfinity;
};

struct Drift {
  float share = 0;
  /// In units of DistanceScale::unit.
  float apart = 0;

  /// The drift that makes all of a user's stored distances useless.
  static Drift unknown() { return {1, 0}; }
  bool is_none() const { return share == 0; }

  /// Turns bounds on a distance to the user's loaded check-ins into bounds for all their check-ins.
  DistanceBounds widen(DistanceBounds loaded) const {
    if (is_none()) return loaded;
    if (!(share < 1)) return {};
    if (loaded.low == kInfinity) return loaded;
    const auto least_from = [&](double d) { return (1 - share) * d + share * std::abs(d - apart); };
    // That is convex in d, with one bend.
    const double bend = std::min(std::max<double>(apart, loaded.low), loaded.high);
    const double low = std::min(least_from(loaded.low), least_from(bend));
    const double moved = double{share} * apart;
    return {std::max(low - kMargin * (loaded.low + moved), 0.0),
            (loaded.high + moved) * (1 + kMargin)};
  }

 private:
  static constexpr double kMargin = 4 * DistanceScale::kError;
};

/// Turns a lower bound on two users' distance at the load into one that holds now.
inline DistanceCode least_after_drift(DistanceCode loaded, Drift a, Drift b) {
  // Floats are fast, and their error is far below the margin of one code that is subtracted.
  constexpr auto kCodes = static_cast<float>(DistanceScale::kCodesPerLog);
  const double start = loaded == DistanceScale::kNoRoute
                           ? kInfinity
                           : std::exp(static_cast<float>(loaded) / kCodes) - 1;
  const double low = b.widen(a.widen({start, kInfinity})).low;
  if (low == kInfinity) return DistanceScale::kNoRoute;
  const float code = std::log(static_cast<float>(1 + low)) * kCodes - 1;
  return static_cast<DistanceCode>(std::clamp<float>(code, 0, DistanceScale::kNoRoute - 1));
}

}  // namespace kith
