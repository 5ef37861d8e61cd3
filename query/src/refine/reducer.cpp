#include "query/src/refine/reducer.h"

#include <type_traits>
#include <utility>

#include "query/src/refine/cover_rule.h"
#include "query/src/refine/influence_rule.h"
#include "query/src/refine/tie_rules.h"

namespace kith {
namespace {

/// While conflicts remain to branch on, a rule waits until this share of the users has gone since
/// it last ran: it costs far more than a branch, and finds little after a small change.
constexpr double kGoneBeforeRecheck = 0.12;

bool is_due(const NodeBound& node, uint32_t checked) {
  if (node.alive == checked) return false;
  return node.worst == bits::kNone || node.alive <= checked * (1 - kGoneBeforeRecheck);
}

#ifdef __x86_64__
/// Compiles all that `work` calls a second time, for processors with these instructions.
template <class Work>
[[gnu::target("avx2,bmi,bmi2,popcnt"), gnu::flatten]] auto run_with_avx2(Work work) {
  return work();
}
#endif

template <class Work>
auto run_kernel([[maybe_unused]] bool allow_vectors, Work work) {
#ifdef __x86_64__
  if (allow_vectors && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
    return run_with_avx2(work);
  }
#endif
  return work();
}

}  // namespace

template <class Width>
std::optional<NodeBound> Reducer::reduce_rows(Width width, Subproblem& problem, uint32_t floor) {
  TieRules ties(width, problem, space_, budget_);
  for (;;) {
    const std::optional<NodeBound> node = Bounding(width, problem, space_).run(floor);
    budget_.spend(std::exchange(space_.work, 0) + 40);
    if (!node) return node;

    if (problem.keywords() > 0) {
      const CoverVerdict cover = apply_cover(width, problem, space_);
      if (cover == CoverVerdict::Narrowed) continue;
      if (cover == CoverVerdict::Unmet) {
        empty_reason_.note(Obstacle::Cover);
        return std::nullopt;
      }
    }

    const bool influence_is_due =
        criteria_.min_influence > 0 && is_due(*node, problem.checked.influence);
    if (influence_is_due ? node->alive != problem.checked.ties
                         : is_due(*node, problem.checked.ties)) {
      ties.peel(criteria_.k);
      const uint32_t radius = ties.drop_distant(criteria_.max_hops);
      if (bits::count(width, problem.alive()) < node->alive) {
        if (radius == criteria_.max_hops) empty_reason_.note(Obstacle::Hops);
        continue;
      }
      problem.checked.ties = node->alive;
      if (2 * radius > criteria_.max_hops && ties.mark_distant_pairs(criteria_.max_hops)) {
        empty_reason_.note(Obstacle::Hops);
        continue;
      }
    }
    if (!influence_is_due) return node;
    problem.checked.influence = node->alive;
    InfluenceRule influence(width, problem, space_, budget_);
    if (!influence.mark_weak_pairs(kGoneBeforeRecheck) &&
        (node->worst != bits::kNone || !influence.mark_doubtful_pairs(criteria_.min_influence))) {
      return node;
    }
    empty_reason_.note(Obstacle::Influence);
  }
}

std::optional<NodeBound> Reducer::reduce(Subproblem& problem, uint32_t floor) {
  space_.fit(problem.size(), problem.words());
  const auto with_width = [&](auto width) {
    return run_kernel(allow_vectors_, [&] { return reduce_rows(width, problem, floor); });
  };
  if (problem.words() == 1) return with_width(std::integral_constant<size_t, 1>());
  if (problem.words() == 2) return with_width(std::integral_constant<size_t, 2>());
  return with_width(problem.words());
}

}  // namespace kith
