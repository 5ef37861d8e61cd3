// The influence rule on adjacency lists. As on the bit matrices, costs are rounded down to find
// conflicts. To rule conflicts out they are rounded up, and what is then in doubt is worked out.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "query/src/refine/rules/cheapest_paths.h"
#include "query/src/refine/sparse/conflict_scan.h"

namespace kith {

/// The arcs that are strong enough to be on a path of influence, each list with the cheapest first.
class CostGraph {
 public:
  struct WideArc {
    Vertex to = 0;
    uint16_t cost = 0;
  };

  CostGraph(const TieGraph& graph, double least, Budget& budget) {
    struct Priced {
      Vertex from = 0;
      WideArc arc;
    };
    std::vector<Priced> priced;
    const double log_of_least = std::log(least);
    for (Vertex from = 0; from < graph.size(); ++from) {
      budget.spend(10 + 40 * graph.arcs[from].size());
      for (const auto& [to, influence] : graph.arcs[from]) {
        if (influence < least) continue;
        priced.push_back({from, {to, CostArc::cost_of(influence, log_of_least)}});
      }
    }
    priced = group_into_lists<Priced>(CostArc::kCostLimit + 1, [&](auto add) {
               for (const Priced& one : priced) add(one.arc.cost, one);
             }).items;
    lists_[kOutward] = group_into_lists<WideArc>(graph.size(), [&](auto add) {
      for (const auto& [from, arc] : priced) add(from, arc);
    });
    lists_[kInward] = group_into_lists<WideArc>(graph.size(), [&](auto add) {
      for (const auto& [from, arc] : priced) add(arc.to, {from, arc.cost});
    });
  }

  size_t size() const { return lists_[kOutward].size(); }
  std::span<const WideArc> arcs(Direction direction, Vertex user) const {
    return lists_[direction][user];
  }

 private:
  std::array<Lists<WideArc>, 2> lists_;
};

class InfluenceScan {
 public:
  using Lanes = ConflictScan::Lanes;
  using Care = ConflictScan::Care;

  InfluenceScan(const TieGraph& graph, std::span<const Vertex> by_degree, double least,
                Budget& budget)
      : graph_(graph), by_degree_(by_degree), least_(least), budget_(budget) {}

  /// Adds to the `conflicts` of these sources. Returns whether it found any.
  bool mark(std::span<const Vertex> sources, Care care, std::span<Lanes> conflicts) {
    bool fresh = false;
    for (size_t first = 0; first < sources.size(); first += kBatch) {
      const Batch batch{sources.subspan(first, std::min(kBatch, sources.size() - first)), first};
      if (care == Care::Exact) {
        fresh |= mark_exactly(batch, conflicts);
        continue;
      }
      fresh |= mark_weak(batch, kOutward, conflicts);
      if (care == Care::BothWays) fresh |= mark_weak(batch, kInward, conflicts);
    }
    return fresh;
  }

 private:
  static constexpr size_t kBatch = CheapestPaths::kLanes;

  struct Batch {
    std::span<const Vertex> sources;
    size_t first_lane = 0;
  };

  void find_paths(Batch batch, Direction direction, uint16_t surcharge,
                  std::span<const Lanes> conflicts) {
    const uint64_t used = (uint64_t{1} << batch.sources.size()) - 1;
    for (Vertex user = 0; user < conflicts.size(); ++user) {
      const bits::Word known = conflicts[user][batch.first_lane / 64] >> batch.first_lane % 64;
      paths_.reset(user, static_cast<uint32_t>(used & ~known));
    }
    budget_.spend(10 * conflicts.size());
    paths_.start_after_reset(batch.sources, direction, surcharge,
                             [](size_t, Vertex) { return true; });
    paths_.reach(by_degree_);
  }

  bool mark_weak(Batch batch, Direction direction, std::span<Lanes> conflicts) {
    find_paths(batch, direction, 0, conflicts);
    bits::Word any = 0;
    for (Vertex user = 0; user < conflicts.size(); ++user) {
      const bits::Word weak = paths_.beyond_limit(user);
      conflicts[user][batch.first_lane / 64] |= weak << batch.first_lane % 64;
      any |= weak;
    }
    return any != 0;
  }

  bool mark_exactly(Batch batch, std::span<Lanes> conflicts) {
    find_paths(batch, kOutward, CostArc::kRounding, conflicts);
    uint32_t doubtful = 0;
    for (Vertex user = 0; user < conflicts.size(); ++user) doubtful |= paths_.beyond_limit(user);
    bool fresh = false;
    bits::for_each_in_word(doubtful, 0, [&](size_t lane) {
      budget_.spend(graph_.work());
      const std::vector<double> influence = graph_.influence_from(batch.sources[lane], least_);
      for (Vertex user = 0; user < conflicts.size(); ++user) {
        if (influence[user] > 0) continue;
        bits::add(conflicts[user].data(), batch.first_lane + lane);
        fresh = true;
      }
    });
    return fresh;
  }

  const TieGraph& graph_;
  std::span<const Vertex> by_degree_;
  double least_;
  Budget& budget_;
  CostGraph costs_{graph_, least_, budget_};
  Workspace space_;
  CheapestPathsIn<CostGraph> paths_{costs_, space_, budget_};
};

}  // namespace kith
