#include "query/src/refine/rules/reducer.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <utility>

#include "query/src/refine/rules/influence_rule.h"
#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/rules/landmarks.h"
#include "query/src/refine/rules/tie_rules.h"
#include "storage/src/base/workers.h"

namespace kith {
namespace {

/// While conflicts remain to branch on, a rule waits until this share of the users has gone since
/// it last ran: it costs far more than a branch, and finds little after a small change.
constexpr double kGoneBeforeRecheck = 0.12;
/// A prepared subproblem has the weakened users' influence checked at every node, and can wait
/// longer.
constexpr double kGoneBeforeRecheckOfAll = 0.6;

bool is_due(const NodeBound& node, uint32_t checked, double gone) {
  return node.active != checked && node.active <= checked * (1 - gone);
}

/// The rule that some member holds each keyword of the cover. It forces a keyword's last holder,
/// and drops whoever conflicts with all of its holders.
Effect apply_cover(Subproblem& problem, Workspace& space) {
  const size_t width = problem.words();
  bits::Word* holders = space.rows[0].data();
  bits::Word* against_all = space.rows[1].data();
  for (size_t keyword = 0; keyword < problem.keywords(); ++keyword) {
    space.work += 4 + width;
    if (bits::count_common(width, problem.holders(keyword), problem.forced()) > 0) continue;
    for (size_t i = 0; i < width; ++i)
      holders[i] = problem.holders(keyword)[i] & problem.active()[i];
    const uint32_t count = bits::count(width, holders);
    if (count == 0) return Effect::Empty;
    if (count == 1) {
      bits::add(problem.forced(), bits::first(width, holders));
      return Effect::Narrowed;
    }
    std::copy_n(problem.active(), width, against_all);
    bits::for_each(width, holders, [&](Vertex holder) {
      for (size_t i = 0; i < width; ++i) against_all[i] &= problem.conflicts(holder)[i];
    });
    space.work += count * (2 + width / 4);
    if (bits::first(width, against_all) == bits::kNone) continue;
    for (size_t i = 0; i < width; ++i) problem.active()[i] &= ~against_all[i];
    return Effect::Narrowed;
  }
  return Effect::Unchanged;
}

}  // namespace

/// Applies the rules on ties until they find no more. They feed each other, and cost less than a
/// colouring.
Effect Reducer::apply_tie_rules(Subproblem& problem, uint32_t floor) {
  return run_kernel(allows_vectors(), problem.words(), [&](auto width) {
    TieRules ties(width, problem, space_, budget_);
    for (Effect effect = Effect::Unchanged;; effect = Effect::Narrowed) {
      const uint32_t active = problem.checked.ties = bits::count(width, problem.active());
      if (active <= floor) return Effect::Empty;
      if (!ties.peel(criteria_.k)) return effect;
      const uint32_t radius = ties.drop_distant(criteria_.max_hops);
      if (bits::count(width, problem.active()) < active) {
        if (radius == criteria_.max_hops) empty_reason_.note(Obstacle::Hops);
      } else {
        const bool fresh = 2 * uint64_t{radius} > criteria_.max_hops &&
                           ties.mark_distant_pairs(criteria_.max_hops);
        bits::unite(width, problem.weakened(), problem.unsettled());
        bits::clear(width, problem.unsettled());
        if (!fresh) return effect;
        empty_reason_.note(Obstacle::Hops);
      }
      if (!Bounding(width, problem, space_).drop_by_forced()) return Effect::Empty;
    }
  });
}

/// The active users who may have too little influence on someone. The arcs must be pruned.
std::vector<Vertex> Reducer::uncertified(const Subproblem& problem,
                                         std::span<const Vertex> active_users) {
  if (active_users.size() * active_users.size() < thresholds_.pairs_worth_landmarks) {
    return {active_users.begin(), active_users.end()};
  }
  std::vector<Vertex> left;
  run_kernel(allows_vectors(), [&] {
    Landmarks landmarks(problem, active_users, budget_);
    for (const Vertex user : active_users) {
      if (!landmarks.certifies(user, kOutward, [](Vertex) { return true; })) left.push_back(user);
    }
  });
  if (left.size() < active_users.size()) thresholds_.note(Path::CertifiedByLandmarks);
  return left;
}

/// Runs mark(rule, sources) for all of the sources, who are shared out among the threads if they
/// are many. No part then sees another's conflicts, so the number of threads changes nothing.
template <class Mark>
bool Reducer::mark_from(std::span<const Vertex> sources, Subproblem& problem, InfluenceRule& rule,
                        Mark mark) {
  constexpr size_t kParts = 16;
  if (sources.size() * rule.active_users().size() < thresholds_.pairs_worth_threads) {
    return run_kernel(allows_vectors(), [&] { return mark(rule, sources); });
  }
  thresholds_.note(Path::InfluenceInParts);
  const size_t words = problem.words();
  const size_t each = (sources.size() / kParts / Workspace::kLanes + 1) * Workspace::kLanes;
  std::vector<bits::Word> found(problem.size() * words);
  std::atomic<uint64_t> work = found.size();
  Workers(budget_.threads()).run((sources.size() + each - 1) / each, [&](size_t part, unsigned) {
    Budget budget = budget_.part(budget_.remaining());
    Workspace space;
    space.fit(problem.size(), words);
    const auto check = [&] {
      InfluenceRule own(problem, space, budget, found.data());
      mark(own, sources.subspan(part * each, std::min(each, sources.size() - part * each)));
    };
    try {
      run_kernel(allows_vectors(), check);
    } catch (const Stopped& stopped) {
      // The sum of the work then ends the search, whichever part ran out first.
      if (stopped.cause != StopCause::MaxSteps) throw;
    }
    work += budget.spent() + space.work;
  });
  bool fresh = false;
  for (const Vertex source : sources) {
    bits::for_each(words, &found[source * words], [&](Vertex user) {
      problem.add_conflict(source, user);
      fresh = true;
    });
  }
  budget_.spend(work);
  return fresh;
}

/// The ties must be peeled. Returns whether a conflict was found.
bool Reducer::apply_influence(Subproblem& problem, Care care) {
  budget_.spend(2 * problem.size());
  InfluenceRule rule(problem, space_, budget_);
  bool fresh = run_kernel(allows_vectors(), [&] {
    rule.prune_arcs();
    return care == Care::Weakened && rule.mark_weakened_pairs();
  });
  if (care != Care::Weakened) {
    const std::vector<Vertex> unsure = uncertified(problem, rule.active_users());
    fresh = mark_from(unsure, problem, rule,
                      [](InfluenceRule& own, auto sources) { return own.mark_weak_from(sources); });
    for (std::vector<Subproblem::Strength>& strengths : problem.strengths) {
      for (Subproblem::Strength& strength : strengths) strength.checked = strength.now;
    }
    if (care == Care::Exact && !fresh) {
      fresh = mark_from(unsure, problem, rule, [&](InfluenceRule& own, auto sources) {
        return own.mark_doubtful_from(sources, criteria_.min_influence);
      });
    }
  }
  if (fresh) empty_reason_.note(Obstacle::Influence);
  if (fresh && care == Care::Weakened) thresholds_.note(Path::WeakenedInfluence);
  return fresh;
}

std::optional<NodeBound> Reducer::reduce(Subproblem& problem, uint32_t floor, bool thorough) {
  space_.fit(problem.size(), problem.words());
  const double gone = problem.is_prepared ? kGoneBeforeRecheckOfAll : kGoneBeforeRecheck;
  for (;;) {
    const std::optional<NodeBound> node =
        run_kernel(allows_vectors(), problem.words(),
                   [&](auto width) { return Bounding(width, problem, space_).run(floor); });
    budget_.spend(std::exchange(space_.work, 0) + 40);
    if (!node) return node;

    Effect effect = problem.keywords() > 0 ? apply_cover(problem, space_) : Effect::Unchanged;
    if (effect == Effect::Empty) empty_reason_.note(Obstacle::Cover);

    const bool in_full = thorough || node->worst == bits::kNone;
    const bool all_influence_is_due =
        criteria_.min_influence > 0 && is_due(*node, problem.checked.influence, in_full ? 0 : gone);
    if (effect == Effect::Unchanged && (in_full || all_influence_is_due || problem.is_prepared ||
                                        is_due(*node, problem.checked.ties, gone))) {
      effect = apply_tie_rules(problem, floor);
    }
    if (effect == Effect::Empty) return std::nullopt;
    if (effect == Effect::Narrowed) continue;

    if (problem.has_inward_arcs() && apply_influence(problem, Care::Weakened)) continue;
    if (!all_influence_is_due) return node;
    problem.checked.influence = node->active;
    if (!apply_influence(problem, in_full ? Care::Exact : Care::All)) return node;
    thorough = false;
  }
}

void Reducer::peel(Subproblem& problem) {
  space_.fit(problem.size(), problem.words());
  run_kernel(allows_vectors(), problem.words(), [&](auto width) {
    TieRules(width, problem, space_, budget_).peel(criteria_.k);
    bits::unite(width, problem.weakened(), problem.unsettled());
  });
  if (criteria_.min_influence > 0) InfluenceRule(problem, space_, budget_).prune_arcs();
  budget_.spend(std::exchange(space_.work, 0));
}

void Reducer::check_influence_of(Subproblem& problem, std::span<const Vertex> users) {
  if (criteria_.min_influence == 0 || users.empty()) return;
  std::vector<Vertex> sources(users.begin(), users.end());
  bits::for_each(problem.words(), problem.forced(), [&](Vertex user) { sources.push_back(user); });
  run_kernel(allows_vectors(), [&] {
    InfluenceRule rule(problem, space_, budget_);
    rule.prune_arcs();
    rule.mark_doubtful_from(sources, criteria_.min_influence);
  });
}

uint32_t Reducer::probe(Subproblem& problem, const NodeBound& node, uint32_t floor) {
  const uint32_t dropped = run_kernel(allows_vectors(), problem.words(), [&](auto width) {
    return Bounding(width, problem, space_).probe(node, floor);
  });
  budget_.spend(std::exchange(space_.work, 0));
  if (dropped > 0) thresholds_.note(Path::DropByRecolouring);
  return dropped;
}

}  // namespace kith
