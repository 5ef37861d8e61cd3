// Large neighbourhood search. A largest community is seldom far from a good one: it trades a few
// dozen members for a few more. Among those who could take part in such a trade, the bound is tight
// and a search is short.
#include <algorithm>
#include <vector>

#include "query/src/refine/search/search.h"

namespace kith {
namespace {

/// Returns whether it dropped anyone.
bool drop_far_from_best(NodeSolver& solver, Subproblem& problem, uint32_t radius) {
  const size_t words = problem.words();
  const std::vector<Vertex> active_users = problem.active_users();
  std::vector<bits::Word> members(words);
  for (const Vertex user : active_users) {
    if (std::ranges::binary_search(solver.best(), problem.user(user))) {
      bits::add(members.data(), user);
    }
  }
  bool dropped = false;
  for (const Vertex user : active_users) {
    if (bits::has(members.data(), user) || problem.is_forced(user)) continue;
    if (bits::count_common(words, problem.conflicts(user), members.data()) <= radius) continue;
    bits::remove(problem.active(), user);
    dropped = true;
  }
  solver.budget().spend(active_users.size() * (50 + 2 * words));
  return dropped;
}

}  // namespace

std::optional<Subproblem> neighbourhood_of_best(NodeSolver& solver, const Subproblem& root,
                                                uint32_t radius) {
  Subproblem near = solver.copy_of(root);
  drop_far_from_best(solver, near, radius);
  const uint32_t active = bits::count(near.words(), near.active());
  if (3 * active > 2 * bits::count(root.words(), root.active())) return {};
  // Among fewer users, the rules find more conflicts.
  if (!solver.compact_and_settle(near, active)) return {};
  if (!solver.settle(near, true)) return {};
  while (drop_far_from_best(solver, near, radius)) {
    if (!solver.settle(near)) return {};
  }
  return near;
}

}  // namespace kith
