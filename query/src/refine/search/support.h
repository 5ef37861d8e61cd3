// Among hundreds of users, the colouring is close to the largest set without a known conflict. But
// that set is seldom a community: its triangles and paths run through users whom it leaves out. So
// the users to branch on are those who both support it and conflict with it.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "query/src/refine/search/node_solver.h"

namespace kith {

/// By user, how much the `members` depend on them. Each member spreads their own primal(user) over
/// their ties. Those `at_fault` are known to lack support, and ascend.
template <class Primal>
std::vector<float> weigh_support(const Subproblem& problem, const bits::Word* members,
                                 std::span<const Vertex> at_fault, Primal primal, Budget& budget) {
  // A community can do without any other member, but is lost with a forced one.
  constexpr float kWeightOfForced = 20;
  constexpr float kWeightAtFault = 100;
  const size_t words = problem.words();
  std::vector<float> support(problem.size());
  std::vector<Vertex> tied;
  bits::for_each(words, members, [&](Vertex member) {
    tied.clear();
    bits::for_each(words, problem.ties(member), [&](Vertex other) { tied.push_back(other); });
    float total = 1;
    for (const Vertex other : tied) total += primal(other);
    float weight = problem.is_forced(member) ? kWeightOfForced : 1;
    if (std::ranges::binary_search(at_fault, member)) weight = kWeightAtFault;
    const float part = weight * primal(member) / total;
    for (const Vertex other : tied) support[other] += part;
    budget.spend(3 * words + 4 * tied.size());
  });
  return support;
}

}  // namespace kith
