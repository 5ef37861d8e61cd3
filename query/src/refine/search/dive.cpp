// Diving heuristics, which fix users one batch after another and never backtrack.
#include <algorithm>
#include <functional>
#include <optional>
#include <random>
#include <tuple>
#include <utility>
#include <vector>

#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/search/search.h"
#include "query/src/refine/search/support.h"

namespace kith {
namespace {

/// An active user who has a conflict.
struct Contender {
  Vertex user = 0;
  uint32_t conflicts = 0;
  /// Their conflicts with a large set that has none among itself. 0 for its own members.
  uint32_t clashes = 0;
  /// For each member of that set whom they are tied to, their share of that member's ties.
  float support = 0;
};

/// Picks a large set without conflicts greedily, and rates each user against it. The subproblem
/// must just have been settled.
template <class Width>
std::vector<Contender> survey(Width words, const NodeSolver& solver, const Subproblem& problem) {
  const Reducer& reducer = solver.reducer();
  std::vector<Contender> contenders;
  contenders.reserve(problem.size());
  bits::for_each(words, problem.active(), [&](Vertex user) {
    if (const uint32_t count = reducer.conflict_count(user)) contenders.push_back({user, count});
  });
  std::ranges::sort(contenders, {}, [&](const Contender& one) {
    return std::tuple(reducer.colours_lost(one.user), one.conflicts, one.user);
  });
  std::vector<bits::Word> set(problem.active(), problem.active() + words);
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

/// Those whom the surveyed set leaves out, first those who give least for what they cost.
std::vector<Contender> outsiders(const NodeSolver& solver, const Subproblem& problem) {
  std::vector<Contender> outside =
      run_kernel(solver.reducer().allows_vectors(), problem.words(),
                 [&](auto width) { return survey(width, solver, problem); });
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
    for (size_t i = 0; i < batch; ++i) bits::remove(without.active(), outside[i].user);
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

void dive_by_program(NodeSolver& solver, Node node, uint64_t seed) {
  constexpr size_t kFewFractional = 12;
  constexpr int kMostSteps = 40;
  // Neither way is the better for every query.
  const bool forces = seed % 2 == 1;
  Subproblem& problem = node.problem;
  const LinearProgram& program = node.relaxation.program();
  std::minstd_rand random(seed + 1);
  std::vector<std::pair<float, Vertex>> fractional;
  for (int step = 0; step < kMostSteps; ++step) {
    if (step % 2 == 0 && !node.settle(solver)) return;
    if (node.relaxation.tighten(problem, solver.reducer()).bound < solver.goal()) return;
    fractional.clear();
    for (const Vertex user : problem.active_users()) {
      const float primal = program.primal(user);
      if (primal < 0.02F || primal > 0.9F) continue;
      fractional.emplace_back(primal + static_cast<float>(random() % 1000) / 10'000, user);
    }
    solver.budget().spend(5 * problem.size() + 60 * fractional.size());
    if (fractional.size() < kFewFractional) break;
    std::ranges::sort(fractional, std::greater());
    fractional.resize(fractional.size() / (forces ? 10 : 5) + 1);
    for (const auto& [primal, user] : fractional) {
      if (!problem.is_active(user)) continue;
      if (forces) bits::add(problem.forced(), user);
      problem.strike_conflicts(user, problem.active());
    }
  }
  solver.thresholds().note(Path::DiveByProgram);
  // Those who are just short of a positive primal value may be needed for support.
  std::ranges::copy(program.users_above(problem, -0.2F), problem.active());
  dive(solver, std::move(problem));
}

}  // namespace kith
