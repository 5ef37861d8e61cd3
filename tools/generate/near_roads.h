#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "kith/query.h"

namespace kith::generate {

using NodePair = std::pair<uint32_t, uint32_t>;

/// Joins points to near ones, into one connected network of mean degree 3 to 4. The pairs ascend.
/// `report` hears of the share that is done, and may throw.
std::vector<NodePair> join_near_points(std::span<const Point> points,
                                       const std::function<void(double)>& report);

}  // namespace kith::generate
