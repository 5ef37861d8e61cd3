// The rule that some member holds each keyword of the cover, on a subproblem's bit matrices.
#pragma once

#include <cstdint>

#include "query/src/refine/subproblem.h"
#include "query/src/refine/workspace.h"

namespace kith {

enum class CoverVerdict : uint8_t { Unchanged, Narrowed, Unmet };

/// Forces a keyword's last holder, and drops whoever conflicts with all of its holders.
template <class Width>
CoverVerdict apply_cover(Width width, Subproblem& problem, Workspace& space) {
  bits::Word* holders = space.rows[0].data();
  bits::Word* against_all = space.rows[1].data();
  for (size_t keyword = 0; keyword < problem.keywords(); ++keyword) {
    space.work += 4 + width;
    if (bits::count_common(width, problem.holders(keyword), problem.forced()) > 0) continue;
    bits::copy(width, holders, problem.holders(keyword));
    bits::intersect(width, holders, problem.alive());
    const uint32_t count = bits::count(width, holders);
    if (count == 0) return CoverVerdict::Unmet;
    if (count == 1) {
      bits::unite(width, problem.forced(), holders);
      return CoverVerdict::Narrowed;
    }
    bits::copy(width, against_all, problem.alive());
    bits::for_each(width, holders, [&](Vertex holder) {
      bits::intersect(width, against_all, problem.conflicts(holder));
    });
    space.work += count * (2 + width / 4);
    if (bits::first(width, against_all) == bits::kNone) continue;
    bits::subtract(width, problem.alive(), against_all);
    return CoverVerdict::Narrowed;
  }
  return CoverVerdict::Unchanged;
}

}  // namespace kith
