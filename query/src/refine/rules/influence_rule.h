// The influence rule on a subproblem: best paths from 32 users at a time, by Bellman-Ford over
// 16-bit costs in vector lanes. A best path has few arcs, so a few sweeps beat a heap for each
// user. A path counts only if nobody on it conflicts with its source.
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
#include "query/src/refine/rules/subproblem.h"
#include "query/src/refine/rules/workspace.h"

namespace kith {

class InfluenceRule {
 public:
  /// The ties must be peeled.
  InfluenceRule(Subproblem& problem, Workspace& space, Budget& budget)
      : width_(problem.words()), problem_(problem), space_(space), budget_(budget) {
    size_t living = 0;
    bits::for_each(width_, problem_.alive(), [&](Vertex user) { space_.order[living++] = user; });
    living_ = std::span(space_.order).first(living);
    if (space_.costs.size() < problem_.size()) {
      space_.costs.resize(problem_.size());
      space_.passed_on.resize(problem_.size());
    }
    prune_arcs();
  }

  /// Makes two users conflict where one surely has too little influence on the other. Returns
  /// whether any did not before.
  bool mark_weak_pairs() {
    bool fresh = false;
    for (size_t first = 0; first < living_.size(); first += kLanes) {
      fresh |= mark_weak_from(batch_at(first), kOutward);
    }
    for (std::vector<Subproblem::Strength>& strengths : problem_.strengths) {
      for (Subproblem::Strength& strength : strengths) strength.checked = strength.now;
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
        fresh |= mark_weak_from(std::span(batch).first(size), direction);
      }
    }
    return fresh;
  }

  /// The same for the pairs that mark_weak_pairs() gave the benefit of the doubt.
  bool mark_doubtful_pairs(double least) {
    bool fresh = false;
    for (size_t first = 0; first < living_.size(); first += kLanes) {
      const std::span<const Vertex> sources = batch_at(first);
      find_paths(sources, kOutward, CostArc::kRounding);
      for (size_t lane = 0; lane < sources.size(); ++lane) trust_own_ties(sources[lane], lane);
      uint32_t doubtful = 0;
      for (const Vertex user : living_) doubtful |= beyond_limit(user);
      bits::for_each_in_word(doubtful, 0,
                             [&](size_t lane) { fresh |= mark_exactly(sources[lane], least); });
    }
    return fresh;
  }

 private:
  using Lanes [[gnu::vector_size(32), gnu::may_alias]] = uint16_t;
  using Words = bits::Quad;
  static constexpr size_t kLanes = Workspace::kLanes;
  static constexpr uint16_t kTooHigh = CostArc::kCostLimit + 1;
  static constexpr Lanes kBitOfLane = {1,   2,   4,    8,    16,   32,   64,    128,
                                       256, 512, 1024, 2048, 4096, 8192, 16384, 32768};

  /// Two vectors.
  static Lanes* lanes(Workspace::Costs& costs) {
    return reinterpret_cast<Lanes*>(costs.from.data());
  }

  std::span<const Vertex> batch_at(size_t first) const {
    return living_.subspan(first, std::min(kLanes, living_.size() - first));
  }

  /// Takes the lost ties out of the lists of arcs.
  void prune_arcs() {
    bits::for_each(width_, problem_.weakened(), [&](Vertex user) {
      if (!bits::has(problem_.alive(), user)) return;
      prune_arcs(kOutward, user);
      if (!problem_.has_inward_arcs()) return;
      prune_arcs(kInward, user);
      update_strength(kOutward, user);
      update_strength(kInward, user);
    });
    std::fill_n(problem_.weakened(), width_, 0);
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
      const uint32_t room = (kTooHigh - arc.cost) / 256U + 1;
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
    for (const Vertex user : living_) {
      const auto [now, checked] = problem_.strengths[direction][user];
      if (now == checked) continue;
      // A conflict with a forced user drops someone at once, so their loss counts eightfold.
      const bool is_forced = bits::has(problem_.forced(), user);
      const uint64_t percent = uint64_t{checked - now} * (is_forced ? 800 : 100) / checked;
      due += percent >= kPercentWorthACheck ? 1 : 0;
      space_.ranking.push_back(~percent << 32 | user);
    }
    if (due > 0) std::ranges::sort(space_.ranking);
    space_.work += 2 * living_.size() + (due > 0 ? 30 : 8) * space_.ranking.size();
    return due;
  }

  bool mark_weak_from(std::span<const Vertex> sources, Direction direction) {
    find_paths(sources, direction, 0);
    bool fresh = false;
    for (const Vertex user : living_) {
      bits::for_each_in_word(beyond_limit(user), 0, [&](size_t lane) {
        problem_.add_conflict(sources[lane], user);
        space_.work += 3;
        fresh = true;
      });
    }
    return fresh;
  }

  /// Turns the two squares of 32 by 32 bits that lie side by side in `rows`.
  static void transpose(std::array<bits::Word, kLanes>& rows) {
    bits::Word mask = 0x0000ffff0000ffff;
#pragma GCC unroll 5
    for (size_t step = 16; step > 0; step /= 2) {
      for (size_t block = 0; block < kLanes; block += 2 * step) {
        for (size_t i = block; i < block + step; ++i) {
          const bits::Word swapped = (rows[i] >> step ^ rows[i + step]) & mask;
          rows[i] ^= swapped << step;
          rows[i + step] ^= swapped;
        }
      }
      mask ^= mask << step / 2;
    }
  }

  /// A lane whose source conflicts with the user starts at 0 and counts as passed on, so it neither
  /// spreads nor fails. So does a lane with no source.
  void reset_costs(std::span<const Vertex> sources) {
    for (size_t word = 0; word < width_; ++word) {
      if (problem_.alive()[word] == 0) continue;
      std::array<bits::Word, kLanes> open{};
      for (size_t lane = 0; lane < sources.size(); ++lane) {
        open[lane] = ~problem_.conflicts(sources[lane])[word];
      }
      transpose(open);
      bits::for_each_in_word(problem_.alive()[word], word, [&](Vertex user) {
        const bits::Word own = open[user % 32] >> (user & 32);
        for (size_t half = 0; half < 2; ++half) {
          const Lanes is_open = (Lanes{} + static_cast<uint16_t>(own >> 16 * half)) & kBitOfLane;
          const Lanes start = is_open != 0 ? Lanes{} + kTooHigh : Lanes{};
          lanes(space_.costs[user])[half] = lanes(space_.passed_on[user])[half] = start;
        }
      });
    }
  }

  void find_paths(std::span<const Vertex> sources, Direction direction, uint16_t surcharge) {
    reset_costs(sources);
    uint64_t arcs = 0;
    for (size_t lane = 0; lane < sources.size(); ++lane) {
      const Vertex source = sources[lane];
      space_.costs[source].from[lane] = space_.passed_on[source].from[lane] = 0;
      for (const CostArc arc : problem_.arcs(direction, source)) {
        uint16_t& cost = space_.costs[arc.to].from[lane];
        cost = std::min(cost, static_cast<uint16_t>(arc.cost + surcharge));
      }
      arcs += problem_.arcs(direction, source).size();
    }
    budget_.spend(200 + 8 * living_.size() + 2 * arcs);
    // Most sources reach everyone in a sweep or two, and better paths from them are of no interest.
    Workspace::Costs finished{};
    while (sweep(direction, surcharge, finished) && !all_finished(finished)) {
    }
  }

  /// Sets to kTooHigh the lanes in which everyone is reached.
  bool all_finished(Workspace::Costs& finished) {
    Lanes low{};
    Lanes high{};
    for (const Vertex user : living_) {
      const Lanes* own = lanes(space_.costs[user]);
      low |= own[0] == kTooHigh;
      high |= own[1] == kTooHigh;
    }
    lanes(finished)[0] = ~low & kTooHigh;
    lanes(finished)[1] = ~high & kTooHigh;
    space_.work += living_.size();
    return !bits::any(reinterpret_cast<Words>(low | high));
  }

  /// Offers each user's costs that have fallen to the next users, and returns whether any had one
  /// to offer. No sum overflows, as neither of its parts is much above kTooHigh.
  bool sweep(Direction direction, uint16_t surcharge, Workspace::Costs& finished) {
    const Lanes floor_low = lanes(finished)[0];
    const Lanes floor_high = lanes(finished)[1];
    Workspace::Costs* const costs = space_.costs.data();
    Workspace::Costs* const passed_on = space_.passed_on.data();
    uint64_t work = 0;
    for (const Vertex user : living_) {
      const Lanes* own = lanes(costs[user]);
      Lanes* passed = lanes(passed_on[user]);
      Lanes low = own[0] != passed[0] ? own[0] + surcharge : Lanes{} + kTooHigh;
      Lanes high = own[1] != passed[1] ? own[1] + surcharge : Lanes{} + kTooHigh;
      low = low > floor_low ? low : floor_low;
      high = high > floor_high ? high : floor_high;
      passed[0] = own[0];
      passed[1] = own[1];
      const Lanes both = low < high ? low : high;
      uint16_t least = UINT16_MAX;
      for (size_t lane = 0; lane < kLanes / 2; ++lane)
        least = both[lane] < least ? both[lane] : least;
      if (least >= kTooHigh) continue;
      const int room = CostArc::kCostLimit - least;
      const std::span<const CostArc> arcs = problem_.arcs(direction, user);
      const CostArc* arc = arcs.data();
      for (const CostArc* end = arc + arcs.size(); arc != end && arc->cost <= room; ++arc) {
        Lanes* next = lanes(costs[arc->to]);
        const Lanes via_low = low + arc->cost;
        const Lanes via_high = high + arc->cost;
        const Lanes known_low = next[0];
        const Lanes known_high = next[1];
        next[0] = via_low < known_low ? via_low : known_low;
        next[1] = via_high < known_high ? via_high : known_high;
      }
      work += 12 + 2 * static_cast<uint64_t>(arc - arcs.data());
    }
    budget_.spend(6 * living_.size() + work);
    return work > 0;
  }

  /// The lanes in which the user's cost is above the limit.
  uint32_t beyond_limit(Vertex user) {
    const Lanes* own = lanes(space_.costs[user]);
    const auto either = reinterpret_cast<Words>((own[0] == kTooHigh) | (own[1] == kTooHigh));
    if (!bits::any(either)) return 0;
    uint32_t beyond = 0;
    for (size_t half = 0; half < 2; ++half) {
      const auto words = reinterpret_cast<Words>(own[half] == kTooHigh ? kBitOfLane : Lanes{});
      bits::Word folded = words[0] | words[1] | words[2] | words[3];
      folded |= folded >> 32;
      beyond |= static_cast<uint32_t>((folded | folded >> 16) & 0xffff) << (16 * half);
    }
    return beyond;
  }

  /// A tie that is strong enough by itself leaves no doubt, even if it is exactly at the limit.
  void trust_own_ties(Vertex source, size_t lane) {
    for (const Arc& arc : problem_.exact_arcs(source)) {
      if (bits::has(problem_.ties(source), arc.to)) space_.costs[arc.to].from[lane] = 0;
    }
  }

  bool mark_exactly(Vertex source, double least) {
    std::vector<double> influence(problem_.size());
    influence[source] = 1;
    for (bool grew = true; std::exchange(grew, false);) {
      for (const Vertex user : living_) {
        const std::span<const Arc> arcs = problem_.exact_arcs(user);
        budget_.spend(5 + (influence[user] > 0 ? 3 * arcs.size() : 0));
        if (influence[user] == 0) continue;
        for (const Arc& arc : arcs) {
          const double path = influence[user] * arc.influence;
          if (path < least || path <= influence[arc.to]) continue;
          if (!bits::has(problem_.ties(user), arc.to)) continue;
          influence[arc.to] = path;
          grew = true;
        }
      }
    }
    bool fresh = false;
    for (const Vertex user : living_) {
      if (influence[user] > 0 || bits::has(problem_.conflicts(user), source)) continue;
      problem_.add_conflict(user, source);
      fresh = true;
    }
    return fresh;
  }

  size_t width_;
  Subproblem& problem_;
  Workspace& space_;
  Budget& budget_;
  std::span<const Vertex> living_;
};

}  // namespace kith
