#include "query/src/refine/search/node_solver.h"

#include <algorithm>

namespace kith {

std::optional<NodeBound> NodeSolver::settle(Subproblem& problem, bool thorough) {
  const std::optional<NodeBound> node = reducer_.reduce(problem, floor(), thorough);
  if (!node || node->worst != bits::kNone) return node;
  best_.clear();
  for (const Vertex member : problem.living()) best_.push_back(problem.user(member));
  std::ranges::sort(best_);
  return std::nullopt;
}

std::optional<NodeBound> NodeSolver::settle_and_compact(Subproblem& problem) {
  const std::optional<NodeBound> node = settle(problem);
  if (!node || !problem.is_worth_compacting(node->alive)) return node;
  return compact_and_settle(problem, node->alive);
}

std::optional<NodeBound> NodeSolver::compact_and_settle(Subproblem& problem, uint32_t alive) {
  budget().spend(Subproblem::work_to_renumber(alive));
  problem = problem.compacted();
  return settle(problem);
}

Subproblem NodeSolver::copy_of(const Subproblem& problem) const {
  budget().spend(200 + problem.bytes() / 12);
  return problem;
}

}  // namespace kith
