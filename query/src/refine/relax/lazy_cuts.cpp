// Lazy constraints, for a solution that is nearly integral and yet no community.
//
// The support cuts look at the triangles of a path's first tie alone. Here the whole set is peeled,
// which also shows the ties that fall further along, and those that fall because others did. A tie
// that fell comes back only with an outsider who closes a triangle on it, or on another fallen tie
// of its triangles.
#include <algorithm>
#include <iterator>
#include <set>
#include <utility>
#include <vector>

#include "query/src/refine/relax/relaxation.h"
#include "query/src/refine/rules/cheapest_paths.h"
#include "query/src/refine/rules/influence_rule.h"
#include "query/src/refine/rules/kernel.h"

namespace kith {
namespace {

/// What rounding may have taken from the cost of a path of a few arcs.
constexpr int kDoubt = 8 * CostArc::kRounding;

using Tie = std::pair<Vertex, Vertex>;

/// By user, or more than `most` if they are further.
std::vector<uint32_t> count_hops(const Subproblem& problem, Vertex source, uint32_t most,
                                 Budget& budget) {
  std::vector<uint32_t> hops(problem.size(), most + 1);
  std::vector<bits::Word> left(problem.active(), problem.active() + problem.words());
  std::vector<Vertex> queue{source};
  hops[source] = 0;
  bits::remove(left.data(), source);
  size_t next = 0;
  for (; next < queue.size() && hops[queue[next]] < most; ++next) {
    const Vertex user = queue[next];
    for (size_t i = 0; i < left.size(); ++i) {
      const bits::Word met = problem.ties(user)[i] & left[i];
      left[i] &= ~met;
      bits::for_each_in_word(met, i, [&](Vertex other) {
        hops[other] = hops[user] + 1;
        queue.push_back(other);
      });
    }
  }
  budget.spend(4 * problem.size() + next * left.size());
  return hops;
}

class LazyCuts {
 public:
  LazyCuts(const Subproblem& peeled, Subproblem& problem, LinearProgram& program, Reducer& reducer)
      : peeled_(peeled), problem_(problem), program_(program), reducer_(reducer) {}

  LazyOutcome run(std::span<const Vertex> users) && {
    std::vector<Vertex> batch;
    for (const Vertex user : users) {
      if (!cut_by_hops(user) && problem_.has_inward_arcs()) batch.push_back(user);
      if (batch.empty() || (batch.size() < CheapestPaths::kLanes && user != users.back())) continue;
      for (const Direction direction : {kOutward, kInward}) cut_by_influence(batch, direction);
      batch.clear();
    }
    return std::move(outcome_);
  }

 private:
  bool has_fallen(Vertex insider, Vertex other) const {
    return bits::has(problem_.ties(insider), other) && !bits::has(peeled_.ties(insider), other);
  }

  /// Of the insiders whom the user `fails`, the one with the highest unclipped value, or
  /// bits::kNone.
  template <class Fails>
  Vertex strongest_failed(Vertex user, Fails fails) const {
    Vertex target = bits::kNone;
    for (const Vertex other : insiders_) {
      if (!fails(other) || bits::has(problem_.conflicts(user), other)) continue;
      if (target == bits::kNone || program_.unclipped(other) > program_.unclipped(target))
        target = other;
    }
    budget_.spend(2 * insiders_.size());
    return target;
  }

  /// Returns whether the user fails anyone.
  bool cut_by_hops(Vertex user) {
    const auto most = std::min<uint32_t>(reducer_.criteria().max_hops, problem_.size());
    const std::vector<uint32_t> from_user = count_hops(peeled_, user, most, budget_);
    const Vertex target =
        strongest_failed(user, [&](Vertex other) { return from_user[other] > most; });
    if (target == bits::kNone) return false;
    const std::vector<uint32_t> to_target = count_hops(problem_, target, most - 1, budget_);
    std::vector<Tie> ways;
    for (const Vertex from : insiders_) {
      if (from_user[from] >= most) continue;
      for (size_t i = 0; i < problem_.words(); ++i) {
        bits::for_each_in_word(problem_.ties(from)[i] & ~peeled_.ties(from)[i], i, [&](Vertex to) {
          if (from_user[from] + 1 + to_target[to] <= most) ways.emplace_back(from, to);
        });
      }
      budget_.spend(20 + 2 * problem_.words());
    }
    cut_pair(user, target, std::move(ways));
    return true;
  }

  Vertex only_just_failed(Vertex user) const {
    const std::vector<double> influence =
        exact_influence(peeled_, insiders_, user, reducer_.criteria().min_influence, budget_);
    return strongest_failed(user, [&](Vertex other) { return influence[other] == 0; });
  }

  void cut_by_influence(std::span<const Vertex> users, Direction direction) {
    CheapestPaths from_user(peeled_, own_space_, budget_);
    from_user.start(users, direction);
    from_user.spread_through(insiders_);
    // A lane in which nobody is failed searches back from its own user.
    std::vector<Vertex> targets(users.begin(), users.end());
    for (size_t lane = 0; lane < users.size(); ++lane) {
      const auto costs_above = [&](int limit) {
        return strongest_failed(users[lane],
                                [&](Vertex other) { return from_user.cost(other, lane) > limit; });
      };
      Vertex target = costs_above(CostArc::kCostLimit - kDoubt);
      if (target != bits::kNone) {
        target = costs_above(CostArc::kCostLimit);
        if (target == bits::kNone && direction == kOutward) target = only_just_failed(users[lane]);
      }
      if (target != bits::kNone) targets[lane] = target;
    }
    if (std::ranges::equal(targets, users)) return;
    CheapestPaths to_target(problem_, reducer_.workspace(), budget_);
    to_target.start(targets, direction == kOutward ? kInward : kOutward);
    to_target.spread_through(problem_.active_users());
    const std::vector<std::pair<Vertex, CostArc>> fallen = fallen_arcs(direction);
    for (size_t lane = 0; lane < users.size(); ++lane) {
      if (targets[lane] == users[lane]) continue;
      std::vector<Tie> ways;
      for (const auto& [from, arc] : fallen) {
        const int cost = from_user.cost(from, lane) + arc.cost + to_target.cost(arc.to, lane);
        if (cost <= CostArc::kCostLimit) ways.emplace_back(from, arc.to);
      }
      budget_.spend(3 * fallen.size());
      cut_pair(users[lane], targets[lane], std::move(ways));
    }
  }

  std::vector<std::pair<Vertex, CostArc>> fallen_arcs(Direction direction) const {
    std::vector<std::pair<Vertex, CostArc>> fallen;
    for (const Vertex from : insiders_) {
      const std::span<const CostArc> arcs = problem_.arcs(direction, from);
      if (arcs.size() == peeled_.arcs(direction, from).size()) continue;
      for (const CostArc arc : arcs) {
        if (has_fallen(from, arc.to)) fallen.emplace_back(from, arc);
      }
      budget_.spend(3 * arcs.size());
    }
    return fallen;
  }

  /// The outsiders without whom none of `ways` is a tie. Only the `eligible` can be members.
  std::vector<Vertex> find_supporters(std::vector<Tie> ways, const bits::Word* eligible) const {
    std::vector<bits::Word> supporters(problem_.words());
    std::set<Tie> seen;
    while (!ways.empty()) {
      const Vertex a = ways.back().first;
      const Vertex b = ways.back().second;
      ways.pop_back();
      if (!bits::has(eligible, a) || !bits::has(eligible, b)) continue;
      if (!peeled_.is_active(b)) {
        bits::add(supporters.data(), b);
      } else if (seen.emplace(std::min(a, b), std::max(a, b)).second) {
        for (size_t i = 0; i < problem_.words(); ++i) {
          const bits::Word thirds = problem_.ties(a)[i] & problem_.ties(b)[i] & eligible[i];
          supporters[i] |= thirds & ~peeled_.active()[i];
          bits::for_each_in_word(thirds & peeled_.active()[i], i, [&](Vertex third) {
            if (has_fallen(a, third)) ways.emplace_back(a, third);
            if (has_fallen(b, third)) ways.emplace_back(b, third);
          });
        }
        budget_.spend(200 + 3 * problem_.words());
      }
    }
    return bits::members(supporters.size(), supporters.data());
  }

  /// `ways` are the first fallen ties of the paths that meet the limit.
  void cut_pair(Vertex user, Vertex target, std::vector<Tie> ways) {
    std::vector<bits::Word> eligible(problem_.words());
    for (size_t i = 0; i < eligible.size(); ++i) {
      eligible[i] =
          problem_.active()[i] & ~problem_.conflicts(user)[i] & ~problem_.conflicts(target)[i];
    }
    std::vector<Vertex> supporters = find_supporters(std::move(ways), eligible.data());
    if (add_pair_cut(user, target, supporters, problem_, program_, budget_)) {
      reducer_.thresholds().note(Path::LazyCut);
      ++outcome_.rows_added;
      return;
    }
    supporters.insert(supporters.end(), {user, target});
    std::ranges::copy_if(supporters, std::back_inserter(outcome_.fractional), [&](Vertex one) {
      return program_.primal(one) > 0.1F && program_.primal(one) < 0.9F;
    });
  }

  const Subproblem& peeled_;
  Subproblem& problem_;
  LinearProgram& program_;
  Reducer& reducer_;
  Budget& budget_ = reducer_.budget();
  std::vector<Vertex> insiders_ = peeled_.active_users();
  Workspace own_space_;
  LazyOutcome outcome_;
};

}  // namespace

LazyOutcome add_lazy_cuts(std::span<const Vertex> users, const Subproblem& peeled,
                          Subproblem& problem, LinearProgram& program, Reducer& reducer) {
  return run_kernel(reducer.allows_vectors(),
                    [&] { return LazyCuts(peeled, problem, program, reducer).run(users); });
}

}  // namespace kith
