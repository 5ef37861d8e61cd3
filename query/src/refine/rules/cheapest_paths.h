// Cheapest paths from 32 users at a time, by Bellman-Ford over 16-bit costs in vector lanes. Such a
// path has few arcs, so a few sweeps beat a heap for each user. A path counts only if nobody on it
// conflicts with its source.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "query/src/context/budget.h"
#include "query/src/refine/rules/subproblem.h"
#include "query/src/refine/rules/workspace.h"

namespace kith {

using CostLanes [[gnu::vector_size(32), gnu::may_alias]] = uint16_t;

/// A `Graph` has size(), and arcs(direction, user) with the cheapest first.
template <class Graph>
class CheapestPathsIn {
 public:
  static constexpr size_t kLanes = Workspace::kLanes;
  static constexpr uint16_t kTooHigh = CostArc::kCostLimit + 1;

  CheapestPathsIn(const Graph& problem, Workspace& space, Budget& budget)
      : problem_(problem), space_(space), budget_(budget) {
    if (space_.costs.size() < problem_.size()) {
      space_.costs.resize(problem_.size());
      space_.passed_on.resize(problem_.size());
    }
  }

  /// Each arc costs `surcharge` more. A lane's paths begin with a tie to someone for whom
  /// may_begin(lane, user) holds.
  template <class MayBegin>
  void start(std::span<const Vertex> sources, Direction direction, uint16_t surcharge,
             MayBegin may_begin) {
    budget_.spend(8 * reset_costs(sources));
    start_after_reset(sources, direction, surcharge, may_begin);
  }
  void start(std::span<const Vertex> sources, Direction direction, uint16_t surcharge = 0) {
    start(sources, direction, surcharge, [](size_t, Vertex) { return true; });
  }

  /// The parts of start(), for a graph that has no rows of conflicts. A lane that is not `open`
  /// starts at 0 and counts as passed on, so it neither spreads nor fails.
  void reset(Vertex user, uint32_t open) {
    for (size_t half = 0; half < 2; ++half) {
      const CostLanes is_open =
          (CostLanes{} + static_cast<uint16_t>(open >> 16 * half)) & kBitOfLane;
      const CostLanes start = is_open != 0 ? CostLanes{} + kTooHigh : CostLanes{};
      lanes(space_.costs[user])[half] = lanes(space_.passed_on[user])[half] = start;
    }
  }
  template <class MayBegin>
  void start_after_reset(std::span<const Vertex> sources, Direction direction, uint16_t surcharge,
                         MayBegin may_begin) {
    direction_ = direction;
    surcharge_ = surcharge;
    uint64_t work = 200;
    for (size_t lane = 0; lane < sources.size(); ++lane) {
      const Vertex source = sources[lane];
      space_.costs[source].from[lane] = space_.passed_on[source].from[lane] = 0;
      for (const auto arc : problem_.arcs(direction, source)) {
        if (!may_begin(lane, arc.to)) continue;
        uint16_t& cost = space_.costs[arc.to].from[lane];
        cost = std::min(cost, static_cast<uint16_t>(arc.cost + surcharge));
      }
      work += 2 * problem_.arcs(direction, source).size();
    }
    budget_.spend(work);
  }

  /// Finds the cheapest paths that lead through `users`. They may end at anyone.
  void spread_through(std::span<const Vertex> users) {
    for (Workspace::Costs finished{}; sweep(users, finished);) {
    }
  }
  /// The same, but a lane that has reached all of them looks for no cheaper paths. Most do so in a
  /// sweep or two.
  void reach(std::span<const Vertex> users) {
    for (Workspace::Costs finished{}; sweep(users, finished) && !all_finished(users, finished);) {
    }
  }

  /// At most kTooHigh. It is 0 for one who conflicts with the source.
  uint16_t& cost(Vertex user, size_t lane) { return space_.costs[user].from[lane]; }

  /// The lanes in which the user's cost is above the limit.
  uint32_t beyond_limit(Vertex user) {
    const CostLanes* own = lanes(space_.costs[user]);
    const auto either = reinterpret_cast<Words>((own[0] == kTooHigh) | (own[1] == kTooHigh));
    if (!bits::any(either)) return 0;
    uint32_t beyond = 0;
    for (size_t half = 0; half < 2; ++half) {
      const auto words = reinterpret_cast<Words>(own[half] == kTooHigh ? kBitOfLane : CostLanes{});
      bits::Word folded = words[0] | words[1] | words[2] | words[3];
      folded |= folded >> 32;
      beyond |= static_cast<uint32_t>((folded | folded >> 16) & 0xffff) << (16 * half);
    }
    return beyond;
  }

 private:
  using Words = bits::Quad;
  static constexpr CostLanes kBitOfLane = {1,   2,   4,    8,    16,   32,   64,    128,
                                           256, 512, 1024, 2048, 4096, 8192, 16384, 32768};

  /// Two vectors.
  static CostLanes* lanes(Workspace::Costs& costs) {
    return reinterpret_cast<CostLanes*>(costs.from.data());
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

  /// A lane is open if it has a source who does not conflict with the user. Returns how many are
  /// active.
  uint64_t reset_costs(std::span<const Vertex> sources) {
    uint64_t active_users = 0;
    for (size_t word = 0; word < problem_.words(); ++word) {
      if (problem_.active()[word] == 0) continue;
      std::array<bits::Word, kLanes> open{};
      for (size_t lane = 0; lane < sources.size(); ++lane) {
        open[lane] = ~problem_.conflicts(sources[lane])[word];
      }
      transpose(open);
      bits::for_each_in_word(problem_.active()[word], word, [&](Vertex user) {
        ++active_users;
        reset(user, static_cast<uint32_t>(open[user % 32] >> (user & 32)));
      });
    }
    return active_users;
  }

  /// Sets to kTooHigh the lanes in which everyone is reached.
  bool all_finished(std::span<const Vertex> users, Workspace::Costs& finished) {
    CostLanes low{};
    CostLanes high{};
    for (const Vertex user : users) {
      const CostLanes* own = lanes(space_.costs[user]);
      low |= own[0] == kTooHigh;
      high |= own[1] == kTooHigh;
    }
    lanes(finished)[0] = ~low & kTooHigh;
    lanes(finished)[1] = ~high & kTooHigh;
    budget_.spend(users.size());
    return !bits::any(reinterpret_cast<Words>(low | high));
  }

  /// Offers each user's costs that have fallen to the next users, and returns whether any had one
  /// to offer. No sum overflows, as neither of its parts is much above kTooHigh.
  bool sweep(std::span<const Vertex> users, Workspace::Costs& finished) {
    const Direction direction = direction_;
    const uint16_t surcharge = surcharge_;
    const CostLanes floor_low = lanes(finished)[0];
    const CostLanes floor_high = lanes(finished)[1];
    Workspace::Costs* const costs = space_.costs.data();
    Workspace::Costs* const passed_on = space_.passed_on.data();
    uint64_t work = 0;
    for (const Vertex user : users) {
      const CostLanes* own = lanes(costs[user]);
      CostLanes* passed = lanes(passed_on[user]);
      CostLanes low = own[0] != passed[0] ? own[0] + surcharge : CostLanes{} + kTooHigh;
      CostLanes high = own[1] != passed[1] ? own[1] + surcharge : CostLanes{} + kTooHigh;
      low = low > floor_low ? low : floor_low;
      high = high > floor_high ? high : floor_high;
      passed[0] = own[0];
      passed[1] = own[1];
      const CostLanes both = low < high ? low : high;
      uint16_t least = UINT16_MAX;
      for (size_t lane = 0; lane < kLanes / 2; ++lane)
        least = both[lane] < least ? both[lane] : least;
      if (least >= kTooHigh) continue;
      const int room = CostArc::kCostLimit - least;
      const auto arcs = problem_.arcs(direction, user);
      const auto* arc = arcs.data();
      for (const auto* end = arc + arcs.size(); arc != end && arc->cost <= room; ++arc) {
        CostLanes* next = lanes(costs[arc->to]);
        const CostLanes via_low = low + arc->cost;
        const CostLanes via_high = high + arc->cost;
        const CostLanes known_low = next[0];
        const CostLanes known_high = next[1];
        next[0] = via_low < known_low ? via_low : known_low;
        next[1] = via_high < known_high ? via_high : known_high;
      }
      work += 12 + 2 * static_cast<uint64_t>(arc - arcs.data());
    }
    budget_.spend(6 * users.size() + work);
    return work > 0;
  }

  const Graph& problem_;
  Workspace& space_;
  Budget& budget_;
  Direction direction_ = kOutward;
  uint16_t surcharge_ = 0;
};

using CheapestPaths = CheapestPathsIn<Subproblem>;

}  // namespace kith
