#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "query/src/refine/sparse/conflict_scan.h"

namespace kith {

/// What the conflicts alone say of the communities that are larger than some floor.
struct IndependentSet {
  /// None is larger. It is 0 if there is none.
  uint64_t bound = 0;
  /// Those who may be in one, ascending.
  std::vector<Vertex> possible;
  /// Some of those, but not all of the candidates, who have few conflicts or none. They ascend. It
  /// is empty if nothing above the floor turned up.
  std::vector<Vertex> best;
  /// The user with the most conflicts, of those who are not required.
  Vertex worst = 0;
};

/// Looks for a largest set of candidates without conflicts, with about so much `work` beyond the
/// scans and one dive. It is empty if they have no conflict at all.
std::optional<IndependentSet> find_independent_set(const Candidates& candidates, ConflictScan& scan,
                                                   uint32_t floor, uint64_t work);

}  // namespace kith
