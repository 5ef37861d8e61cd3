#pragma once

#include <functional>
#include <vector>

#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

/// An earlier generation's pair table, which a compaction carries over. It is empty in a load.
struct KnownPairs {
  using Visit = std::function<void(UserId, UserId, DistanceCode)>;
  struct Change {
    /// Their distances must be measured again.
    bool has_moved = false;
    /// The table may lack pairs of theirs that would now be chosen.
    bool needs_pairs = false;
  };

  DistanceScale scale;
  /// By user.
  std::vector<Change> changes;
  /// Visits each pair once.
  std::function<void(const Visit&)> for_each;
};

}  // namespace kith
