// Depth-first branch and bound. Most subproblems are small and end after a few nodes, where nothing
// beats cheap ones: a greedy descent finds a first community, and then the user with the most
// conflicts is either removed, as is likely best, or is a member, which drops many others. What
// this does not settle goes to the best-first search.
#include "query/src/refine/search/search.h"

#include <algorithm>
#include <utility>

namespace kith {
namespace {

/// A dive chooses better and drops several at once, but each of its steps costs more.
constexpr uint32_t kGoneWorthADive = 20;

void descend_greedily(NodeSolver& solver, Subproblem problem) {
  while (const std::optional<NodeBound> node = solver.settle_and_compact(problem)) {
    bits::remove(problem.active(), node->worst);
  }
}

/// Returns whether it was done before the budget had spent `until`. If not, `problem` is what is
/// still to be searched.
bool search_depth_first(NodeSolver& solver, Subproblem& problem, uint64_t until) {
  Subproblem without_worst;
  while (const std::optional<NodeBound> node = solver.settle_and_compact(problem)) {
    if (solver.budget().spent() > until) return false;
    solver.budget().spend(problem.bytes() / 16);
    without_worst = problem;
    bits::remove(without_worst.active(), node->worst);
    if (!search_depth_first(solver, without_worst, until)) return false;
    bits::add(problem.forced(), node->worst);
  }
  return true;
}

}  // namespace

void search(NodeSolver& solver, Subproblem root, uint64_t& bound, uint64_t until) {
  const Thresholds& thresholds = solver.thresholds();
  const std::optional<NodeBound> node = solver.settle_and_compact(root);
  bound = std::min<uint64_t>(bound, node ? node->bound : 0);
  if (!node) return;
  const Criteria& criteria = solver.reducer().criteria();
  if (criteria.max_hops == 1 && criteria.min_influence == 0 && root.keywords() == 0) {
    return search_cliques(solver, root, bound, until);
  }
  if (node->active <= thresholds.most_depth_first) {
    const bool many_must_go = node->active - node->bound >= kGoneWorthADive;
    (many_must_go ? dive : descend_greedily)(solver, solver.copy_of(root));
    const uint64_t soon = solver.budget().spent() + thresholds.depth_first_work;
    if (search_depth_first(solver, root, std::min(until, soon))) {
      bound = 0;
      return;
    }
  }
  solver.budget().spend(2 * Subproblem::work_to_renumber(node->active));
  root = root.prepared();
  search_best_first(solver, std::move(root), bound, until);
}

}  // namespace kith
