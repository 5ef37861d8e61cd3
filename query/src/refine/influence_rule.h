// The influence rule on a subproblem: best paths to 64 users at a time, by Bellman-Ford sweeps over
// 16-bit costs in vector lanes. A best path has few arcs, so a few sweeps beat a heap for each
// user.
//
// Costs are rounded down, so a pair that fails by them truly fails. Before a set is taken for a
// community, they are rounded up instead, and the few pairs then in doubt are worked out exactly.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/refine/subproblem.h"
#include "query/src/refine/workspace.h"

namespace kith {

template <class Width>
class InfluenceRule {
 public:
  /// The ties must be peeled.
  InfluenceRule(Width width, Subproblem& problem, Workspace& space, Budget& budget)
      : width_(width), problem_(problem), space_(space), budget_(budget) {
    list_live_arcs();
  }

  /// Makes two users conflict where one surely has too little influence on the other. Returns
  /// whether any did not before. It stops early if more than the share `enough` of the living then
  /// conflict with a forced user, as the rule runs again once they are gone.
  bool mark_weak_pairs(double enough) {
    const Vertex forced = bits::first(width_, problem_.forced());
    bool fresh = mark_weak_on(forced / 64);
    const uint32_t doomed =
        bits::count_common(width_, problem_.conflicts(forced), problem_.alive());
    if (doomed > enough * static_cast<double>(living_.size())) return true;
    for (size_t word = 0; word < width_; ++word) {
      if (word != forced / 64) fresh |= mark_weak_on(word);
    }
    return fresh;
  }

  /// The same for the pairs that mark_weak_pairs() gave the benefit of the doubt.
  bool mark_doubtful_pairs(double least) {
    bool fresh = false;
    for (size_t word = 0; word < width_; ++word) {
      if (!find_paths_to(word, StrongArc::kRounding)) continue;
      bits::Word doubtful = 0;
      for (const Vertex user : living_) doubtful |= in_doubt(user, word, least);
      bits::for_each_in_word(doubtful, word,
                             [&](Vertex target) { fresh |= mark_exactly(target, least); });
    }
    return fresh;
  }

 private:
  using Lanes [[gnu::vector_size(32), gnu::may_alias]] = uint16_t;
  using Words [[gnu::vector_size(32)]] = bits::Word;
  static constexpr size_t kVectors = sizeof(Workspace::Costs) / sizeof(Lanes);
  static constexpr uint16_t kTooHigh = StrongArc::kCostLimit + 1;

  Lanes* costs(Vertex user) { return reinterpret_cast<Lanes*>(space_.costs[user].to.data()); }

  /// List i of the live arcs belongs to living_[i].
  void list_live_arcs() {
    Lists<CostArc>& live = space_.live_arcs;
    live.starts.resize(1);
    size_t living = 0;
    uint32_t kept = 0;
    bits::for_each(width_, problem_.alive(), [&](Vertex user) {
      space_.order[living++] = user;
      const std::span<const StrongArc> arcs = problem_.strong_arcs(user);
      if (live.items.size() < kept + arcs.size())
        live.items.resize(2 * (kept + arcs.size()) + 1024);
      for (const CostArc& arc : arcs) {
        live.items[kept] = arc;
        kept += bits::has(problem_.ties(user), arc.to) ? 1 : 0;
      }
      live.starts.push_back(kept);
      space_.work += 10 + arcs.size();
    });
    living_ = std::span(space_.order).first(living);
  }

  bool mark_weak_on(size_t word) {
    if (!find_paths_to(word, 0)) return false;
    bool fresh = false;
    for (const Vertex user : living_) {
      const bits::Word weak = beyond_limit(user, word) & ~problem_.conflicts(user)[word];
      fresh = fresh || weak != 0;
      problem_.conflicts(user)[word] |= weak;
      bits::for_each_in_word(weak, word,
                             [&](Vertex target) { bits::add(problem_.conflicts(target), user); });
    }
    return fresh;
  }

  /// Finds everyone's lowest costs to the living of one word. False if there are none.
  bool find_paths_to(size_t word, uint16_t surcharge) {
    if (problem_.alive()[word] == 0) return false;
    for (const Vertex user : living_) {
      std::fill_n(costs(user), kVectors, Lanes{} + kTooHigh);
      if (user / 64 == word) space_.costs[user].to[user % 64] = 0;
    }
    for (bool backward = false; sweep(backward, surcharge); backward = !backward) {
    }
    space_.work += 12 * living_.size();
    return true;
  }

  /// Returns whether any cost fell. No sum overflows, as none that is kept exceeds kTooHigh.
  bool sweep(bool backward, uint16_t surcharge) {
    Lanes fell{};
    for (size_t step = 0; step < living_.size(); ++step) {
      const size_t list = backward ? living_.size() - 1 - step : step;
      Lanes best[kVectors];  // NOLINT(*-avoid-c-arrays): std::array drops the vector attribute
      std::fill_n(best, kVectors, Lanes{} + kTooHigh);
      for (const CostArc arc : space_.live_arcs[list]) {
#pragma GCC unroll 4
        for (size_t i = 0; i < kVectors; ++i) {
          const Lanes path = costs(arc.to)[i] + arc.cost;
          best[i] = path < best[i] ? path : best[i];
        }
      }
      Lanes* known = costs(living_[list]);
#pragma GCC unroll 4
      for (size_t i = 0; i < kVectors; ++i) {
        const Lanes path = best[i] + surcharge;
        const Lanes lowest = path < known[i] ? path : known[i];
        fell |= lowest ^ known[i];
        known[i] = lowest;
      }
    }
    budget_.spend(8 * living_.size() + 3 * size_t{space_.live_arcs.starts.back()} / 2);
    const auto words = reinterpret_cast<Words>(fell);
    return (words[0] | words[1] | words[2] | words[3]) != 0;
  }

  /// The living of `word` to whom the user's cost is above the limit.
  bits::Word beyond_limit(Vertex user, size_t word) {
    constexpr Lanes kBitOfLane = {1,   2,   4,    8,    16,   32,   64,    128,
                                  256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    bits::Word beyond = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < kVectors; ++i) {
      const auto words = reinterpret_cast<Words>(costs(user)[i] == kTooHigh ? kBitOfLane : Lanes{});
      bits::Word folded = words[0] | words[1] | words[2] | words[3];
      folded |= folded >> 32;
      beyond |= ((folded | folded >> 16) & 0xffff) << (16 * i);
    }
    return beyond & problem_.alive()[word];
  }

  /// A tie that is strong enough by itself leaves no doubt, even if it is exactly at the limit.
  bits::Word in_doubt(Vertex user, size_t word, double least) {
    bits::Word doubtful = beyond_limit(user, word);
    if (doubtful == 0) return 0;
    for (const StrongArc& arc : problem_.strong_arcs(user)) {
      if (arc.to / 64U != word || arc.influence < least) continue;
      doubtful &= ~(problem_.ties(user)[word] & bits::Word{1} << arc.to % 64);
    }
    return doubtful;
  }

  bool mark_exactly(Vertex target, double least) {
    std::vector<double> influence(problem_.size());
    influence[target] = 1;
    for (bool grew = true; std::exchange(grew, false);) {
      for (const Vertex user : living_) {
        for (const StrongArc& arc : problem_.strong_arcs(user)) {
          const double path = arc.influence * influence[arc.to];
          if (path < least || path <= influence[user]) continue;
          if (!bits::has(problem_.ties(user), arc.to)) continue;
          influence[user] = path;
          grew = true;
        }
        budget_.spend(5 + 3 * problem_.strong_arcs(user).size());
      }
    }
    bool fresh = false;
    for (const Vertex user : living_) {
      if (influence[user] > 0 || bits::has(problem_.conflicts(user), target)) continue;
      problem_.add_conflict(user, target);
      fresh = true;
    }
    return fresh;
  }

  Width width_;
  Subproblem& problem_;
  Workspace& space_;
  Budget& budget_;
  std::span<const Vertex> living_;
};

}  // namespace kith
