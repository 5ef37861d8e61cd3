#pragma once

#include <functional>
#include <optional>

#include "layout/src/model/distance_scale.h"
#include "layout/src/model/ids.h"

namespace kith {

/// Distances that an earlier generation measured, and that a compaction need not measure again.
struct KnownPairs {
  DistanceScale scale;
  /// Thread-safe. Unset in a load.
  std::function<std::optional<DistanceCode>(UserId, UserId)> find;
};

}  // namespace kith
