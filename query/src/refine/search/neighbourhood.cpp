#include "query/src/refine/search/neighbourhood.h"

#include <algorithm>
#include <vector>

namespace kith {
namespace {

/// Returns whether it dropped anyone.
bool drop_far_from_best(NodeSolver& solver, Subproblem& problem, uint32_t radius) {
  const size_t words = problem.words();
  const std::vector<Vertex> living = problem.living();
  std::vector<bits::Word> members(words);
  for (const Vertex user : living) {
    if (std::ranges::binary_search(solver.best(), problem.user(user))) {
      bits::add(members.data(), user);
    }
  }
  bool dropped = false;
  for (const Vertex user : living) {
    if (bits::has(members.data(), user) || bits::has(problem.forced(), user)) continue;
    if (bits::count_common(words, problem.conflicts(user), members.data()) <= radius) continue;
    bits::remove(problem.alive(), user);
    dropped = true;
  }
  solver.budget().spend(living.size() * (50 + 2 * words));
  return dropped;
}

}  // namespace

std::optional<Subproblem> neighbourhood_of_best(NodeSolver& solver, const Subproblem& root,
                                                uint32_t radius) {
  Subproblem near = solver.copy_of(root);
  drop_far_from_best(solver, near, radius);
  const uint32_t alive = bits::count(near.words(), near.alive());
  if (3 * alive > 2 * bits::count(root.words(), root.alive())) return {};
  // Among fewer users, the rules find more conflicts.
  if (!solver.compact_and_settle(near, alive)) return {};
  if (!solver.settle(near, true)) return {};
  while (drop_far_from_best(solver, near, radius)) {
    if (!solver.settle(near)) return {};
  }
  return near;
}

}  // namespace kith
