#include "query/src/refine/refine.h"

#include <utility>

#include "query/src/filter/walk.h"
#include "query/src/paper/refinement.h"
#include "query/src/refine/candidates.h"

namespace kith {

TieGraph read_candidates(QueryContext& context, std::span<const UserId> candidates) {
  return context.criteria.experiment.is_exact() ? walk_among(context, candidates)
                                                : search_from_user(context, candidates);
}

void refine(QueryContext& context, TieGraph graph, Findings& findings) {
  if (!context.criteria.experiment.is_exact()) {
    findings.members = refine_as_the_paper(context, std::move(graph));
    return;
  }
  const Cover cover = read_cover(context, graph.users);
  context.reader.pages.release();
  Reducer reducer(context.criteria, context.budget, context.empty_reason, context.thresholds);
  Candidates candidates(context, cover, reducer, std::move(graph));
  if (context.criteria.max_size == kAnySize) {
    find_largest(std::move(candidates), findings);
  } else {
    find_capped(std::move(candidates), findings);
  }
}

}  // namespace kith
