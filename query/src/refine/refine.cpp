#include "query/src/refine/refine.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <utility>

#include "query/src/details.h"
#include "query/src/filter/walk.h"
#include "query/src/paper/refinement.h"
#include "query/src/refine/candidates.h"
#include "query/src/refine/sparse/sparse_search.h"
#include "query/src/visits/regulars.h"

namespace kith {

TieGraph read_candidates(QueryContext& context, std::span<const UserId> candidates) {
  return context.criteria.experiment.is_exact() ? walk_among(context, candidates)
                                                : search_from_user(context, candidates);
}

void refine(QueryContext& context, TieGraph graph, Findings& findings, uint32_t enough) {
  if (!context.criteria.experiment.is_exact()) {
    findings.members = refine_as_the_paper(context, std::move(graph));
    return;
  }
  const Cover cover = read_cover(context, graph.users);
  context.reader.pages.release();
  Reducer reducer(context.criteria, context.budget, context.empty_reason, context.thresholds);
  Candidates candidates(context, cover, reducer, std::move(graph));
  if (context.criteria.max_size == kAnySize) {
    find_largest(std::move(candidates), findings, enough);
  } else {
    find_capped(std::move(candidates), findings);
  }
}

uint32_t search_part(QueryContext& context, TieGraph part, Findings& findings) {
  const Criteria& criteria = context.criteria;
  // It may pass over the part so often, and have a first try at a community of a few times k.
  constexpr uint64_t kPasses = 16;
  const uint64_t members = 4 * uint64_t{criteria.k};
  const uint64_t work = kPasses * part.work() + context.thresholds.brief_work_per_member * members;
  // What rules users out among some is no reason for an empty answer, and no bound.
  const absl::Cleanup restore = [&, reason = context.empty_reason, bound = findings.bound] {
    context.empty_reason = reason;
    findings.bound = bound;
  };
  try {
    context.meter.during(Phase::Search, [&] {
      context.budget.try_within(std::min(work, context.budget.remaining() / 8), [&] {
        if (drop_by_visits(context, part)) refine(context, std::move(part), findings);
      });
    });
  } catch (const Stopped& stopped) {
    // The walk costs no steps, and gives a bound, so it goes on without any.
    if (is_interruption(stopped.cause)) throw;
  }
  if (findings.members.size() < criteria.max_size) return 0;
  // Whoever is not the user's friend lacks a tie for each other member who is not tied to both.
  // That is one more than a tie lacks triangles, so they need one common friend more than a tie
  // does.
  const uint32_t truss = truss_of_tighter(findings, criteria.max_size);
  return truss > criteria.max_size ? kAnySize : std::max(truss, 1U) - 1;
}

TieGraph those_who_may_exceed(QueryContext& context, TieGraph graph, uint64_t floor) {
  const Cover none;
  Reducer reducer(context.criteria, context.budget, context.empty_reason, context.thresholds);
  Candidates candidates(context, none, reducer, std::move(graph));
  uint64_t bound = UINT64_MAX;
  return drop_by_reach(candidates, floor, bound) ? candidates.graph() : TieGraph();
}

bool is_community(QueryContext& context, std::span<const UserId> users) {
  const Criteria& criteria = context.criteria;
  const auto is_admitted = [&](UserId user) {
    return criteria.admits(context.reader, context.adjacency, user);
  };
  if (users.size() < criteria.k || users.size() > criteria.max_size ||
      !std::ranges::binary_search(users, criteria.user) ||
      !std::ranges::all_of(users, is_admitted)) {
    return false;
  }
  TieGraph graph = read_ties(context.reader, criteria, users, context.budget);
  if (!drop_by_visits(context, graph) || graph.size() < users.size()) return false;
  // With all but one of them as the size to beat, the search ends at the first conflict.
  Findings findings{.members = {users.begin(), users.end() - 1}, .counts_ties = false};
  refine(context, std::move(graph), findings);
  return findings.members.size() == users.size();
}

}  // namespace kith
