#include "query/src/refine/refine.h"

#include <utility>

#include "query/src/refine/capped/capped.h"
#include "query/src/refine/largest.h"

namespace kith {

void refine(QueryContext& context, TieGraph graph, Findings& findings) {
  const Cover cover = read_cover(context, graph.users);
  context.reader.pages.release();
  Reducer reducer(context.criteria, context.budget, context.empty_reason, context.tuning);
  Candidates candidates(context, cover, reducer, std::move(graph));
  if (context.criteria.max_size == kAnySize) {
    find_largest(std::move(candidates), findings);
  } else {
    find_capped(std::move(candidates), findings);
  }
}

}  // namespace kith
