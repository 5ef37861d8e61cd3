// A community at some k is one at every lower k, so the highest can be found by bisection. A high k
// leaves few candidates, so the search comes from above, in strides that double.
#include "query/src/highest_k.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <utility>

#include "query/src/filter/walk.h"
#include "query/src/visits/regulars.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

/// Looks for any community. Returns whether it found one, or proved that there is none.
bool probe_k(QueryContext& outer, const Criteria& criteria, Findings& findings,
             std::optional<std::span<const UserId>> candidates) {
  QueryContext context{outer.reader, criteria, outer.budget, outer.meter, outer.thresholds};
  try {
    return outer.budget.try_within(outer.budget.remaining() / 4, [&] {
      Pruning every_rule;
      const auto search_early = [&](TieGraph part) {
        search_part(context, std::move(part), findings);
        return findings.members.empty() ? 0 : kAnySize;
      };
      TieGraph graph = candidates
                           ? walk_among(context, *candidates)
                           : walk(context, every_rule, {search_early, true, outer.thresholds});
      if (!findings.members.empty()) return;
      if (drop_by_visits(context, graph)) refine(context, std::move(graph), findings, criteria.k);
    });
  } catch (const Stopped& stopped) {
    if (stopped.cause != StopCause::Size) throw;
    return false;
  }
}

}  // namespace

bool raise_k(QueryContext& context, Criteria& criteria, Findings& findings,
             std::optional<std::span<const UserId>> candidates) {
  uint32_t high = 2;
  context.adjacency.for_each_friendship(
      criteria.user, kLeastHeadTruss,
      [&](const Friendship& friendship) { high = std::max(high, friendship.truss); });
  high = std::min(high, criteria.max_size);
  bool is_high_proven = true;
  Criteria probed = criteria;
  for (uint32_t stride = 1; criteria.k < high; stride = std::min(2 * stride, high)) {
    const uint32_t open = high - criteria.k;
    probed.k = high + 1 - (findings.members.empty() ? std::min(stride, open) : (open + 1) / 2);
    Findings found{.counts_ties = false};
    const absl::Cleanup keep_even_after_a_stop = [&] {
      if (found.members.empty()) return;
      criteria.k = probed.k;
      findings.members = std::move(found.members);
    };
    const bool is_decided = probe_k(context, probed, found, candidates);
    if (found.members.empty()) {
      high = probed.k - 1;
      is_high_proven = is_decided;
    }
  }
  return is_high_proven;
}

}  // namespace kith
