#include "query/src/refine/search/dive.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "query/src/refine/search/survey.h"

namespace kith {
namespace {

/// Those whom the surveyed set leaves out, first those who give least for what they cost.
std::vector<Contender> outsiders(const NodeSolver& solver, const Subproblem& problem) {
  std::vector<Contender> outside = survey(solver, problem);
  std::erase_if(outside, [](const Contender& one) { return one.clashes == 0; });
  std::ranges::sort(outside, {}, [](const Contender& one) {
    return std::pair((one.support + 0.2F) / static_cast<float>(one.clashes), one.user);
  });
  return outside;
}

/// Drops a quarter of the outsiders. If that costs the bound much, someone among them matters: it
/// then drops half as many, and in the end may take the one in instead. False at a dead end.
bool step_down(NodeSolver& solver, Subproblem& problem, uint32_t bound) {
  const std::vector<Contender> outside = outsiders(solver, problem);
  for (size_t batch = outside.size() / 4 + 1;; batch /= 2) {
    Subproblem without = solver.copy_of(problem);
    for (size_t i = 0; i < batch; ++i) bits::remove(without.alive(), outside[i].user);
    const std::optional<NodeBound> after = solver.settle(without);
    bool drops = after && after->bound + outside[batch - 1].clashes + batch >= bound;
    if (!drops && batch > 1) continue;
    if (!drops) {
      bits::add(problem.forced(), outside[0].user);
      const std::optional<NodeBound> with = solver.settle(problem);
      if (!with && !after) return false;
      drops = after && (!with || with->bound < after->bound);
    }
    if (drops) problem = std::move(without);
    return true;
  }
}

}  // namespace

void dive(NodeSolver& solver, Subproblem problem) {
  while (const std::optional<NodeBound> node = solver.settle_and_compact(problem)) {
    if (!step_down(solver, problem, node->bound)) return;
  }
}

}  // namespace kith
