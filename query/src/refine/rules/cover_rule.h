// The rule that some member holds each keyword of the cover, on a subproblem's bit matrices.
#pragma once

#include <algorithm>
#include <cstdint>

#include "query/src/refine/rules/subproblem.h"
#include "query/src/refine/rules/workspace.h"

namespace kith {

/// Forces a keyword's last holder, and drops whoever conflicts with all of its holders.
inline Effect apply_cover(Subproblem& problem, Workspace& space) {
  const size_t width = problem.words();
  bits::Word* holders = space.rows[0].data();
  bits::Word* against_all = space.rows[1].data();
  for (size_t keyword = 0; keyword < problem.keywords(); ++keyword) {
    space.work += 4 + width;
    if (bits::count_common(width, problem.holders(keyword), problem.forced()) > 0) continue;
    for (size_t i = 0; i < width; ++i)
      holders[i] = problem.holders(keyword)[i] & problem.active()[i];
    const uint32_t count = bits::count(width, holders);
    if (count == 0) return Effect::Empty;
    if (count == 1) {
      bits::add(problem.forced(), bits::first(width, holders));
      return Effect::Narrowed;
    }
    std::copy_n(problem.active(), width, against_all);
    bits::for_each(width, holders, [&](Vertex holder) {
      for (size_t i = 0; i < width; ++i) against_all[i] &= problem.conflicts(holder)[i];
    });
    space.work += count * (2 + width / 4);
    if (bits::first(width, against_all) == bits::kNone) continue;
    for (size_t i = 0; i < width; ++i) problem.active()[i] &= ~against_all[i];
    return Effect::Narrowed;
  }
  return Effect::Unchanged;
}

}  // namespace kith
