#pragma once

#include <cstdint>
#include <vector>

#include "kith/guide.h"

namespace kith::guide {

/// It decides the bins: tenths, whole numbers, or round lengths or minutes that grow by a factor.
enum class Measure : uint8_t { Share, Count, Length, Time };

inline Measure measure_of(RoadCost cost) {
  return cost == RoadCost::Time ? Measure::Time : Measure::Length;
}

/// Of those values that are finite. None is negative.
Spread spread_of(std::vector<double> values, Measure measure);

}  // namespace kith::guide
