#include "query/src/refine/search/survey.h"

#include <algorithm>
#include <tuple>

namespace kith {

std::vector<Contender> survey(const NodeSolver& solver, const Subproblem& problem) {
  // A community can do without any other member, but is lost with a forced one.
  constexpr float kWorthOfForced = 20;
  const Reducer& reducer = solver.reducer();
  const size_t words = problem.words();
  std::vector<Contender> contenders;
  bits::for_each(words, problem.alive(), [&](Vertex user) {
    if (const uint32_t count = reducer.conflict_count(user)) contenders.push_back({user, count});
  });
  std::ranges::sort(contenders, {}, [&](const Contender& one) {
    return std::tuple(reducer.colours_lost(one.user), one.conflicts, one.user);
  });
  std::vector<bits::Word> set(problem.alive(), problem.alive() + words);
  for (const Contender& one : contenders) {
    if (!bits::has(set.data(), one.user)) continue;
    for (size_t i = 0; i < words; ++i) set[i] &= ~problem.conflicts(one.user)[i];
  }

  std::vector<float> support(problem.size());
  uint64_t work = contenders.size() * (60 + 2 * words);
  std::vector<Vertex> tied;
  bits::for_each(words, set.data(), [&](Vertex member) {
    tied.clear();
    bits::for_each(words, problem.ties(member), [&](Vertex other) { tied.push_back(other); });
    const auto inside =
        std::ranges::count_if(tied, [&](Vertex one) { return bits::has(set.data(), one); });
    const float worth = bits::has(problem.forced(), member) ? kWorthOfForced : 1;
    const float share = worth / static_cast<float>(1 + inside);
    for (const Vertex other : tied) support[other] += share;
    work += 2 * words + 4 * tied.size();
  });
  for (Contender& one : contenders) {
    one.support = support[one.user];
    if (bits::has(set.data(), one.user)) continue;
    one.clashes = bits::count_common(words, problem.conflicts(one.user), set.data());
  }
  solver.budget().spend(work);
  return contenders;
}

}  // namespace kith
