// Who stands between a subproblem's bound and a community.
//
// Among hundreds of users, the colouring is close to the largest set without a known conflict. But
// that set is seldom a community: its triangles and paths run through users whom it leaves out. So
// the users to decide on are those who both support it and clash with it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "query/src/refine/search/node_solver.h"

namespace kith {

/// A living user who has a conflict.
struct Contender {
  Vertex user = 0;
  uint32_t conflicts = 0;
  /// Their conflicts with a large set that has none among itself. 0 for its own members.
  uint32_t clashes = 0;
  /// For each member of that set whom they are tied to, their share of that member's ties.
  float support = 0;
};

/// Right after the subproblem was settled.
std::vector<Contender> survey(const NodeSolver& solver, const Subproblem& problem);

/// By user, how much the `members` lean on them. Each member spreads their own share(user) over
/// their ties. Those `at_fault` are known to lack support, and ascend.
template <class Share>
std::vector<float> weigh_support(const Subproblem& problem, const bits::Word* members,
                                 std::span<const Vertex> at_fault, Share share, Budget& budget) {
  // A community can do without any other member, but is lost with a forced one.
  constexpr float kWeightOfForced = 20;
  constexpr float kWeightAtFault = 100;
  const size_t words = problem.words();
  std::vector<float> support(problem.size());
  std::vector<Vertex> tied;
  bits::for_each(words, members, [&](Vertex member) {
    tied.clear();
    bits::for_each(words, problem.ties(member), [&](Vertex other) { tied.push_back(other); });
    float shares = 1;
    for (const Vertex other : tied) shares += share(other);
    float weight = bits::has(problem.forced(), member) ? kWeightOfForced : 1;
    if (std::ranges::binary_search(at_fault, member)) weight = kWeightAtFault;
    const float part = weight * share(member) / shares;
    for (const Vertex other : tied) support[other] += part;
    budget.spend(3 * words + 4 * tied.size());
  });
  return support;
}

}  // namespace kith
