// Landmark bounds for shortest paths: influence by way of a few well-tied users. Around a hub,
// these show that most users have enough influence on everyone, and only the others need a search
// of their own.
//
// Costs are rounded up here, so a path that meets the limit by them truly meets it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/refine/rules/cheapest_paths.h"
#include "query/src/refine/rules/subproblem.h"

namespace kith {

class Landmarks {
 public:
  /// Paths lead through `users` alone, along the arcs that they have now.
  Landmarks(const Subproblem& problem, std::span<const Vertex> users, Budget& budget)
      : problem_(problem), users_(users), budget_(budget), costs_(problem.size()) {
    choose();
    for (const Vertex landmark : landmarks_) relax_arcs_of(landmark);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      for (const Vertex user : users) relax_arcs_of(user);
    }
  }

  /// Whether the source meets the limit with every user whom they do not conflict with. The paths'
  /// first ties are to those for whom may_begin(user) holds, who must be among the users.
  ///
  /// The paths are real, but may pass the source again, or one who conflicts with them. So a search
  /// could still find a cut, or a conflict where there are others already.
  template <class MayBegin>
  bool certifies(Vertex source, Direction direction, MayBegin may_begin) {
    Lanes own = Lanes{} + kTooHigh;
    const std::span<const CostArc> arcs = problem_.arcs(direction, source);
    const auto near_side = direction == kOutward ? &Costs::to_landmarks : &Costs::from_landmarks;
    for (const CostArc arc : arcs) {
      if (may_begin(arc.to)) lower(own, costs_[arc.to].*near_side, arc);
    }
    // This is not needed for correctness, but with it fewer conflicts are overlooked.
    const bits::Word* conflicts = problem_.conflicts(source);
    for (size_t lane = 0; lane < landmarks_.size(); ++lane) {
      if (bits::has(conflicts, landmarks_[lane])) own[lane] = kTooHigh;
    }
    uint64_t work = 40 + 2 * arcs.size();
    bool reaches_all = true;
    for (const Target& target : targets_for(direction)) {
      if (!reaches_all || meets_limit(own, target.most_from_here)) break;
      reaches_all = meets_limit(own, target.costs) || target.user == source ||
                    bits::has(conflicts, target.user);
      work += 2;
    }
    budget_.spend(work);
    return reaches_all;
  }

 private:
  static constexpr size_t kLanes = 16;
  /// Any path will do, so the costs need not be the lowest.
  static constexpr int kSweeps = 2;
  static constexpr uint16_t kTooHigh = CheapestPaths::kTooHigh;
  /// One for each landmark. No sum overflows, as neither of its parts is much above kTooHigh.
  using Lanes [[gnu::vector_size(2 * kLanes)]] = uint16_t;

  struct alignas(64) Costs {
    Lanes to_landmarks = Lanes{} + kTooHigh;
    Lanes from_landmarks = Lanes{} + kTooHigh;
  };
  struct alignas(32) Target {
    Lanes costs;
    /// The highest of this target's and all later ones.
    Lanes most_from_here;
    Vertex user;
  };

  static void lower(Lanes& known, const Lanes& rest, CostArc arc) {
    const Lanes via = rest + static_cast<uint16_t>(arc.cost + CostArc::kRounding);
    known = via < known ? via : known;
  }
  static bool meets_limit(const Lanes& first, const Lanes& second) {
    return bits::any(reinterpret_cast<bits::Quad>(first + second < kTooHigh));
  }

  void choose() {
    landmarks_.resize(std::min(kLanes, users_.size()));
    const auto rank = [&](Vertex user) {
      return std::pair(problem_.arcs(kOutward, user).size(), user);
    };
    std::ranges::partial_sort_copy(users_, landmarks_, std::greater(), rank, rank);
    for (size_t lane = 0; lane < landmarks_.size(); ++lane) {
      Costs& own = costs_[landmarks_[lane]];
      own.to_landmarks[lane] = 0;
      own.from_landmarks[lane] = 0;
    }
    budget_.spend(200 + 4 * costs_.size() + 4 * users_.size());
  }

  /// The outward arcs serve both directions, as there may be no inward ones.
  void relax_arcs_of(Vertex user) {
    Lanes to = costs_[user].to_landmarks;
    const Lanes from = costs_[user].from_landmarks;
    const std::span<const CostArc> arcs = problem_.arcs(kOutward, user);
    for (const CostArc arc : arcs) {
      lower(to, costs_[arc.to].to_landmarks, arc);
      lower(costs_[arc.to].from_landmarks, from, arc);
    }
    costs_[user].to_landmarks = to;
    budget_.spend(10 + 2 * arcs.size());
  }

  /// The hardest to reach come first, so that few are looked at either way.
  const std::vector<Target>& targets_for(Direction direction) {
    std::vector<Target>& targets = targets_[direction];
    if (!targets.empty()) return targets;
    const auto far_side = direction == kOutward ? &Costs::from_landmarks : &Costs::to_landmarks;
    std::vector<uint64_t> order;
    order.reserve(users_.size());
    for (const Vertex user : users_) {
      uint64_t sum = 0;
      for (size_t lane = 0; lane < kLanes; ++lane) sum += (costs_[user].*far_side)[lane];
      order.push_back(sum << 32 | user);
    }
    std::ranges::sort(order);
    targets.resize(order.size());
    Lanes most{};
    auto target = targets.rbegin();
    for (const uint64_t key : order) {
      const auto user = static_cast<Vertex>(key);
      const Lanes& costs = costs_[user].*far_side;
      most = costs > most ? costs : most;
      *target++ = {costs, most, user};
    }
    budget_.spend(60 * users_.size());
    return targets;
  }

  const Subproblem& problem_;
  std::span<const Vertex> users_;
  Budget& budget_;
  std::vector<Vertex> landmarks_;
  /// By user.
  std::vector<Costs> costs_;
  /// By the direction in which a source looks.
  std::array<std::vector<Target>, 2> targets_;
};

}  // namespace kith
