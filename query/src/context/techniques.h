#pragma once

#include <algorithm>

#include "kith/query.h"

namespace kith {

/// What a query may use, once its options are taken together.
struct Techniques {
  bool pair_table = true;
  /// The stored distance between two friends, to rule out their tie even if neither is the query's
  /// user. The paper's refinement never compares two such users.
  bool far_ties = true;
  bool truss_numbers = true;
  /// The trees' bound on distance from the boxes of check-ins.
  bool straight_lines = true;
  bool hierarchy = true;
  bool checkin_bounds = true;

  static Techniques of(const QueryOptions& options) {
    const auto is_on = [&](Technique technique) {
      return std::ranges::count(options.disabled_techniques, technique) == 0;
    };
    const bool pair_table = !options.as_published && is_on(Technique::PairTable);
    return {.pair_table = pair_table,
            .far_ties = pair_table && options.refinement == Refinement::Exact,
            .truss_numbers = !options.as_published && is_on(Technique::TrussNumbers),
            .straight_lines = !options.as_published,
            .hierarchy = is_on(Technique::Hierarchy),
            .checkin_bounds = is_on(Technique::CheckinBounds)};
  }
};

}  // namespace kith
