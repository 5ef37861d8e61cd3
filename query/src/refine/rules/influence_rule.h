// The influence rule on a subproblem.
//
// Costs are rounded down, so a pair that fails by them truly fails. Before a set is taken for a
// community, they are rounded up instead, and the few pairs then in doubt are worked out exactly.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/refine/rules/cheapest_paths.h"
#include "query/src/refine/rules/subproblem.h"
#include "query/src/refine/rules/workspace.h"

namespace kith {

/// The source's influence on each of the `active_users`, over peeled ties, or 0 if it is below
/// `least`.
inline std::vector<double> exact_influence(const Subproblem& problem,
                                           std::span<const Vertex> active_users, Vertex source,
                                           double least, Budget& budget) {
  std::vector<double> influence(problem.size());
  influence[source] = 1;
  for (bool grew = true; std::exchange(grew, false);) {
    for (const Vertex user : active_users) {
      const std::span<const Arc> arcs = problem.exact_arcs(user);
      budget.spend(5 + (influence[user] > 0 ? 3 * arcs.size() : 0));
      if (influence[user] == 0) continue;
      for (const Arc& arc : arcs) {
        const double path = influence[user] * arc.influence;
        if (path < least || path <= influence[arc.to]) continue;
        if (!bits::has(problem.ties(user), arc.to)) continue;
        influence[arc.to] = path;
        grew = true;
      }
    }
  }
  return influence;
}

class InfluenceRule {
 public:
  /// The ties must be peeled, and prune_arcs() must come before any marking. If there is a matrix
  /// `aside`, conflicts are only noted there, in their sources' rows, and the subproblem is only
  /// read.
  InfluenceRule(Subproblem& problem, Workspace& space, Budget& budget, bits::Word* aside = nullptr)
      : width_(problem.words()), problem_(problem), space_(space), budget_(budget), aside_(aside) {
    size_t active_users = 0;
    bits::for_each(width_, problem_.active(),
                   [&](Vertex user) { space_.order[active_users++] = user; });
    active_users_ = std::span(space_.order).first(active_users);
  }

  std::span<const Vertex> active_users() const { return active_users_; }

  /// Takes the lost ties out of the lists of arcs.
  void prune_arcs() {
    problem_.price_arcs();
    bits::for_each(width_, problem_.weakened(), [&](Vertex user) {
      if (!problem_.is_active(user)) return;
      prune_arcs(kOutward, user);
      if (!problem_.has_inward_arcs()) return;
      prune_arcs(kInward, user);
      update_strength(kOutward, user);
      update_strength(kInward, user);
    });
    std::fill_n(problem_.weakened(), width_, 0);
  }

  /// Makes two users conflict where one, of `users`, surely has too little influence on the other.
  /// Returns whether any did not before.
  bool mark_weak_from(std::span<const Vertex> users) {
    bool fresh = false;
    for (size_t first = 0; first < users.size(); first += kLanes) {
      fresh |= mark_weak_batch(batch_at(users, first), kOutward);
    }
    return fresh;
  }

  /// The same for only those pairs with a user whose strong arcs have fallen off. That is where
  /// nearly all new conflicts are, as the middle of a path is easily replaced.
  bool mark_weakened_pairs() {
    bool fresh = false;
    for (const Direction direction : {kOutward, kInward}) {
      const size_t due = rank_by_loss(direction);
      for (size_t first = 0; first < due; first += kLanes) {
        std::array<Vertex, kLanes> batch{};
        const size_t size = std::min(kLanes, space_.ranking.size() - first);
        for (size_t lane = 0; lane < size; ++lane) {
          batch[lane] = static_cast<Vertex>(space_.ranking[first + lane]);
          Subproblem::Strength& strength = problem_.strengths[direction][batch[lane]];
          strength.checked = strength.now;
        }
        fresh |= mark_weak_batch(std::span(batch).first(size), direction);
      }
    }
    return fresh;
  }

  /// The same for the pairs that mark_weak_from() gave the benefit of the doubt.
  bool mark_doubtful_from(std::span<const Vertex> users, double least) {
    bool fresh = false;
    for (size_t first = 0; first < users.size(); first += kLanes) {
      const std::span<const Vertex> sources = batch_at(users, first);
      paths_.start(sources, kOutward, CostArc::kRounding);
      paths_.reach(active_users_);
      for (size_t lane = 0; lane < sources.size(); ++lane) trust_own_ties(sources[lane], lane);
      uint32_t doubtful = 0;
      for (const Vertex user : active_users_) doubtful |= paths_.beyond_limit(user);
      bits::for_each_in_word(doubtful, 0,
                             [&](size_t lane) { fresh |= mark_exactly(sources[lane], least); });
    }
    return fresh;
  }

 private:
  static constexpr size_t kLanes = CheapestPaths::kLanes;

  static std::span<const Vertex> batch_at(std::span<const Vertex> users, size_t first) {
    return users.subspan(first, std::min(kLanes, users.size() - first));
  }

  void mark(Vertex source, Vertex user) {
    if (aside_ == nullptr) return problem_.add_conflict(source, user);
    bits::add(aside_ + source * width_, user);
  }

  void prune_arcs(Direction direction, Vertex user) {
    const std::span<CostArc> arcs = problem_.arcs(direction, user);
    const bits::Word* ties = problem_.ties(user);
    uint32_t kept = 0;
    for (const CostArc arc : arcs) {
      arcs[kept] = arc;
      kept += bits::has(ties, arc.to) ? 1 : 0;
    }
    problem_.keep_first_arcs(direction, user, kept);
    space_.work += 20 + 3 * arcs.size() / 2;
  }

  /// An arc counts by the fourth power of the room that it leaves for the rest of a path.
  void update_strength(Direction direction, Vertex user) {
    constexpr size_t kArcsCounted = 8;
    const std::span<const CostArc> arcs = problem_.arcs(direction, user);
    uint32_t sum = 0;
    for (const CostArc arc : arcs.first(std::min(arcs.size(), kArcsCounted))) {
      const uint32_t room = (CheapestPaths::kTooHigh - arc.cost) / 256U + 1;
      sum += room * room * room * room / 256;
    }
    Subproblem::Strength& strength = problem_.strengths[direction][user];
    strength = {sum, std::max(sum, strength.checked)};
    space_.work += 10;
  }

  /// Ranks those who have lost strength by the share lost, and returns how many are due a check.
  size_t rank_by_loss(Direction direction) {
    constexpr uint64_t kPercentWorthACheck = 20;
    space_.ranking.clear();
    size_t due = 0;
    for (const Vertex user : active_users_) {
      const auto [now, checked] = problem_.strengths[direction][user];
      if (now == checked) continue;
      // A conflict with a forced user drops someone at once, so their loss counts eightfold.
      const bool is_forced = problem_.is_forced(user);
      const uint64_t percent = uint64_t{checked - now} * (is_forced ? 800 : 100) / checked;
      due += percent >= kPercentWorthACheck ? 1 : 0;
      space_.ranking.push_back(~percent << 32 | user);
    }
    if (due > 0) std::ranges::sort(space_.ranking);
    space_.work += 2 * active_users_.size() + (due > 0 ? 30 : 8) * space_.ranking.size();
    return due;
  }

  bool mark_weak_batch(std::span<const Vertex> sources, Direction direction) {
    paths_.start(sources, direction);
    paths_.reach(active_users_);
    bool fresh = false;
    for (const Vertex user : active_users_) {
      bits::for_each_in_word(paths_.beyond_limit(user), 0, [&](size_t lane) {
        mark(sources[lane], user);
        space_.work += 3;
        fresh = true;
      });
    }
    return fresh;
  }

  /// A tie that is strong enough by itself leaves no doubt, even if it is exactly at the limit.
  void trust_own_ties(Vertex source, size_t lane) {
    for (const Arc& arc : problem_.exact_arcs(source)) {
      if (bits::has(problem_.ties(source), arc.to)) paths_.cost(arc.to, lane) = 0;
    }
  }

  bool mark_exactly(Vertex source, double least) {
    const std::vector<double> influence =
        exact_influence(problem_, active_users_, source, least, budget_);
    bool fresh = false;
    for (const Vertex user : active_users_) {
      if (influence[user] > 0 || bits::has(problem_.conflicts(user), source)) continue;
      mark(source, user);
      fresh = true;
    }
    return fresh;
  }

  size_t width_;
  Subproblem& problem_;
  Workspace& space_;
  Budget& budget_;
  bits::Word* aside_;
  CheapestPaths paths_{problem_, space_, budget_};
  std::span<const Vertex> active_users_;
};

}  // namespace kith
