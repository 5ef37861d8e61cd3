// Distances in 16 bits. A code names an interval about 0.02% wide, so it settles nearly every
// comparison with a limit, and the roads settle the rest.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "storage/src/base/fields.h"

namespace kith {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

using DistanceCode = uint16_t;

/// Codes grow with the logarithm of the distance.
struct DistanceScale {
  static constexpr DistanceCode kNoRoute = 0xffff;
  /// Computed distances are off by less than this share, and every bound allows for it.
  static constexpr double kError = 5e-6;
  static constexpr double kCodesPerLog = 65534 / 12.0;

  /// Code 0 starts at distance 0, and the last finite code at about 160,000 units.
  double unit = 1;

  /// A scale that resolves every distance up to `longest`.
  static DistanceScale up_to(double longest) { return {longest > 0 ? longest / 160'000 : 1}; }

  DistanceCode encode(double distance) const {
    if (distance == kInfinity) return kNoRoute;
    return static_cast<DistanceCode>(
        std::min(std::log1p(distance / unit) * kCodesPerLog, double{kNoRoute - 1}));
  }
  /// A distance with this code is at least lower(code) and at most upper(code).
  double lower(DistanceCode code) const {
    return code == kNoRoute ? kInfinity : start(code) * (1 - kError);
  }
  double upper(DistanceCode code) const {
    return code >= kNoRoute - 1 ? kInfinity : start(code + 1) * (1 + kError);
  }

  KITH_FIELDS(unit)

 private:
  double start(int code) const { return unit * std::expm1(code / kCodesPerLog); }
};

/// A limit on distance, ready to be compared with codes. The default is no limit.
class DistanceLimit {
 public:
  DistanceLimit() = default;
  DistanceLimit(double limit, const DistanceScale& scale)
      : value_(limit),
        lowest_unsure_(scale.encode(limit * (1 - 2 * DistanceScale::kError))),
        highest_unsure_(scale.encode(limit * (1 + 2 * DistanceScale::kError))) {}

  bool is_set() const { return value_ != kInfinity; }
  double value() const { return value_; }
  bool surely_within(DistanceCode code) const { return code < lowest_unsure_; }
  bool surely_beyond(DistanceCode code) const { return code > highest_unsure_; }

 private:
  double value_ = kInfinity;
  DistanceCode lowest_unsure_ = DistanceScale::kNoRoute;
  DistanceCode highest_unsure_ = DistanceScale::kNoRoute;
};

}  // namespace kith
