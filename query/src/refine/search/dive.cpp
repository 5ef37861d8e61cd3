#include "query/src/refine/search/dive.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <random>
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

void dive_by_shares(NodeSolver& solver, Node node, uint64_t seed) {
  constexpr size_t kFewTorn = 12;
  constexpr int kMostSteps = 40;
  // Neither way is the better for every query.
  const bool forces = seed % 2 == 1;
  Subproblem& problem = node.problem;
  const LinearProgram& program = node.relaxation.program();
  std::minstd_rand random(seed + 1);
  std::vector<std::pair<float, Vertex>> torn;
  for (int step = 0; step < kMostSteps; ++step) {
    if (step % 2 == 0 && !node.settle(solver)) return;
    if (node.relaxation.tighten(problem, solver.reducer()).bound < solver.goal()) return;
    torn.clear();
    for (const Vertex user : problem.living()) {
      const float share = program.share(user);
      if (share < 0.02F || share > 0.9F) continue;
      torn.emplace_back(share + static_cast<float>(random() % 1000) / 10'000, user);
    }
    solver.budget().spend(5 * problem.size() + 60 * torn.size());
    if (torn.size() < kFewTorn) break;
    std::ranges::sort(torn, std::greater());
    torn.resize(torn.size() / (forces ? 10 : 5) + 1);
    for (const auto& [share, user] : torn) {
      if (!bits::has(problem.alive(), user)) continue;
      if (forces) bits::add(problem.forced(), user);
      problem.strike_conflicts(user, problem.alive());
    }
  }
  solver.tuning().note(Path::DiveByShares);
  // Those who nearly have a share may be needed for support.
  std::ranges::copy(program.pulled_above(problem, -0.2F), problem.alive());
  dive(solver, std::move(problem));
}

}  // namespace kith
