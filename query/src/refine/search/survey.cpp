#include "query/src/refine/search/survey.h"

#include <algorithm>
#include <tuple>

#include "query/src/refine/rules/kernel.h"

namespace kith {
namespace {

template <class Width>
std::vector<Contender> survey_in(Width words, const NodeSolver& solver, const Subproblem& problem) {
  const Reducer& reducer = solver.reducer();
  std::vector<Contender> contenders;
  contenders.reserve(problem.size());
  bits::for_each(words, problem.alive(), [&](Vertex user) {
    if (const uint32_t count = reducer.conflict_count(user)) contenders.push_back({user, count});
  });
  std::ranges::sort(contenders, {}, [&](const Contender& one) {
    return std::tuple(reducer.colours_lost(one.user), one.conflicts, one.user);
  });
  std::vector<bits::Word> set(problem.alive(), problem.alive() + words);
  for (const Contender& one : contenders) {
    if (bits::has(set.data(), one.user)) problem.strike_conflicts(one.user, set.data());
  }
  const std::vector<float> support = weigh_support(
      problem, set.data(), {}, [&](Vertex user) { return bits::has(set.data(), user) ? 1.0F : 0; },
      solver.budget());
  for (Contender& one : contenders) {
    one.support = support[one.user];
    if (bits::has(set.data(), one.user)) continue;
    one.clashes = bits::count_common(words, problem.conflicts(one.user), set.data());
  }
  solver.budget().spend(contenders.size() * (60 + 2 * words));
  return contenders;
}

}  // namespace

std::vector<Contender> survey(const NodeSolver& solver, const Subproblem& problem) {
  return run_kernel(solver.reducer().allows_vectors(), problem.words(),
                    [&](auto width) { return survey_in(width, solver, problem); });
}

}  // namespace kith
