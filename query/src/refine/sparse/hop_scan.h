// Multi-source breadth-first search (Then et al.), with a bit for each source. Like Beamer's, it
// pushes from those reached while they are few, and then lets everyone pull.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "query/src/refine/sparse/conflict_scan.h"

namespace kith {

class HopScan {
 public:
  using Lanes = ConflictScan::Lanes;

  HopScan(const TieGraph& graph, std::span<const Vertex> by_degree, uint32_t max_hops,
          Budget& budget)
      : max_hops_(max_hops), budget_(budget), next_(graph.size()) {
    budget.spend(graph.work() / 2);
    ties_ = group_into_lists<Vertex>(graph.size(), [&](auto add) {
      for (const Vertex user : by_degree) {
        for (const Arc& arc : graph.arcs[user]) add(arc.to, user);
      }
    });
  }

  /// Sets, by user, the lanes of the sources who are more than max_hops away.
  void find(std::span<const Vertex> sources, std::vector<Lanes>& far) {
    Lanes all{};
    for (size_t lane = 0; lane < sources.size(); ++lane) bits::add(all.data(), lane);
    std::ranges::fill(far, all);
    for (size_t lane = 0; lane < sources.size(); ++lane) {
      bits::remove(far[sources[lane]].data(), lane);
      if (max_hops_ == 0) continue;
      for (const Vertex user : ties_[sources[lane]]) bits::remove(far[user].data(), lane);
      budget_.spend(10 + 2 * ties_[sources[lane]].size());
    }
    budget_.spend(3 * far.size());
    for (uint32_t hops = 1; hops < max_hops_; ++hops) {
      reached_.clear();
      size_t arcs = 0;
      for (Vertex user = 0; user < far.size() && 2 * arcs <= ties_.items.size(); ++user) {
        if (bits::is_subset(kWords, all.data(), far[user].data())) continue;
        reached_.push_back(user);
        arcs += ties_[user].size();
      }
      const uint64_t looked_at = 2 * arcs <= ties_.items.size() ? push(far) : pull(far);
      budget_.spend(10 * far.size() + 2 * looked_at);
      far.swap(next_);
      // Only a search of many hops can end early, and is worth the comparison.
      constexpr uint32_t kFewHops = 4;
      if (hops >= kFewHops && far == next_) break;
    }
  }

 private:
  static constexpr size_t kWords = ConflictScan::kWords;

  // Each takes `far` one hop further into `next_`, and returns how many arcs it looked at.

  uint64_t push(const std::vector<Lanes>& far) {
    next_ = far;
    uint64_t arcs = 0;
    for (const Vertex user : reached_) {
      const bits::Quad low = bits::quad(far[user].data());
      const bits::Quad high = bits::quad(far[user].data() + 4);
      for (const Vertex other : ties_[user]) {
        bits::quad(next_[other].data()) &= low;
        bits::quad(next_[other].data() + 4) &= high;
      }
      arcs += ties_[user].size();
    }
    return arcs;
  }

  uint64_t pull(const std::vector<Lanes>& far) {
    uint64_t arcs = 0;
    for (Vertex user = 0; user < far.size(); ++user) {
      bits::Quad low = bits::quad(far[user].data());
      bits::Quad high = bits::quad(far[user].data() + 4);
      const std::span<const Vertex> ties = ties_[user];
      size_t next = 0;
      while (next < ties.size() && bits::any(low | high)) {
        for (const size_t end = std::min(ties.size(), 2 * next + 4); next < end; ++next) {
          low &= bits::quad(far[ties[next]].data());
          high &= bits::quad(far[ties[next]].data() + 4);
        }
      }
      bits::quad(next_[user].data()) = low;
      bits::quad(next_[user].data() + 4) = high;
      arcs += next;
    }
    return arcs;
  }

  uint32_t max_hops_;
  Budget& budget_;
  /// Each list begins with the hubs, who mostly leave nobody to look for.
  Lists<Vertex> ties_;
  std::vector<Vertex> reached_;
  std::vector<Lanes> next_;
};

}  // namespace kith
