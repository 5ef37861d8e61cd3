#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/roads/rphast.h"
#include "query/src/roads/search_space.h"
#include "storage/src/layout/model/upward_arcs.h"

namespace kith {

inline constexpr uint64_t kWorkPerPlannedSpot = 30;
inline constexpr uint64_t kWorkPerSweptNode = 3;
inline constexpr uint64_t kWorkPerSweptArc = 2;
inline constexpr uint64_t kWorkPerArrival = 5;
inline constexpr uint64_t kWorkPerStoredShare = 2;

/// Road distances from some spots to others, 16 sources at a time. Where roads have directions,
/// each is the mean of the way there and the way back. The sweeps cover the road nodes, and the
/// last step, to a spot, is taken only if it is asked for.
class SpotDistances {
 public:
  /// Flags for a spot: the sides of a route on which it may lie.
  static constexpr uint8_t kSource = 1;
  static constexpr uint8_t kTarget = 2;

  /// `sides` is by spot.
  SpotDistances(std::span<const Spot> spots, std::span<const uint8_t> sides, float radius,
                UpwardArcs& hierarchy, Budget& budget, const RphastKernels& kernels)
      : budget_(budget),
        kernels_(kernels),
        one_way_(hierarchy.routing() == Routing::OneWay),
        space_(select_search_space(spots, sides, radius, hierarchy, budget)),
        sweeps_(one_way_ ? 2 : 1) {
    for (uint32_t spot = 0; spot < spots.size(); ++spot) {
      if ((sides[spot] & kTarget) != 0) targets_.push_back(spot);
    }
    sweeps_.back().comes_back = one_way_;
    for (Sweep& sweep : sweeps_) plan(sweep, spots, sides);
    swept_.there = {sweeps_[0].distances.data(), sweeps_[0].approaches.data()};
    if (one_way_) swept_.back = {sweeps_[1].distances.data(), sweeps_[1].approaches.data()};
    swept_.radius = space_.radius;
    const size_t node_bytes = sweeps_[0].distances.size() * sizeof(Lanes);
    const size_t approach_bytes = spots.size() * sizeof(Approach);
    const size_t ways = sweeps_.size();
    work_per_arrival_ =
        ways * (kWorkPerArrival + work_of_random_read(ways * (node_bytes + approach_bytes)));
    work_per_stored_share_ =
        kWorkPerStoredShare + work_of_random_read(spots.size() * sizeof(Lanes));
    budget.spend(kWorkPerPlannedSpot * spots.size() * ways);
  }

  /// If so, an infinite distance may only be one beyond the radius.
  bool is_cut_short() const { return std::isfinite(space_.radius); }

  /// What set_sources() costs.
  uint64_t work_per_batch() const { return work_per_batch_; }

  /// From 1 to kLanes of them. `shares` is about how many mean() will be given before the next.
  void set_sources(std::span<const uint32_t> sources, uint64_t shares) {
    budget_.spend(work_per_batch_);
    for (size_t lane = 0; lane < kLanes; ++lane) {
      const Approach& source = sweeps_[0].approaches[sources[std::min(lane, sources.size() - 1)]];
      swept_.sources.a[lane] = source.a;
      swept_.sources.b[lane] = source.b;
      swept_.sources.along[lane] = source.along;
    }
    for (Sweep& sweep : sweeps_) run(sweep, sources);
    const uint64_t storing = work_per_arrival_ * targets_.size();
    has_stored_ = storing + work_per_stored_share_ * shares < work_per_arrival_ * shares;
    if (!has_stored_) return;
    budget_.spend(storing);
    distances_.resize(sweeps_[0].approaches.size());
    kernels_.arrive(swept_, targets_, distances_.data());
  }

  /// A target's mean distance from each source. Returns the work that it took.
  uint64_t mean(std::span<const Share> shares, MeanLanes& mean) const {
    if (has_stored_) {
      kernels_.mean(shares, distances_.data(), mean);
      return work_per_stored_share_ * shares.size();
    }
    kernels_.mean_on_arrival(swept_, shares, mean);
    return work_per_arrival_ * shares.size();
  }

 private:
  /// The routes from the sources to the targets, or those that come back, followed in reverse.
  struct Sweep {
    bool comes_back = false;
    /// The road nodes above a source, ascending, and those above a target, descending.
    std::vector<uint32_t> climb;
    std::vector<uint32_t> descent;
    std::vector<Approach> approaches;  // by spot
    std::vector<Lanes> distances;      // by road node
  };

  /// The arcs between the sources and what lies above them, or else those of the targets.
  const Ascent& ascent_of(const Sweep& sweep, uint8_t side) const {
    return one_way_ && sweep.comes_back == (side == kSource) ? space_.arriving : space_.leaving;
  }

  std::vector<uint32_t> nodes_above(const Sweep& sweep, std::span<const uint8_t> sides,
                                    uint8_t side) const {
    const Ascent& ascent = ascent_of(sweep, side);
    std::vector<uint8_t> reached(ascent.nodes.size());
    for (size_t spot = 0; spot < sides.size(); ++spot) {
      if ((sides[spot] & side) == 0) continue;
      for (const UpArc& arc : ascent.spots[spot]) reached[arc.to] = 1;
    }
    std::vector<uint32_t> nodes;
    for (uint32_t node = 0; node < reached.size(); ++node) {
      if (reached[node] == 0) continue;
      nodes.push_back(node);
      for (const UpArc& arc : ascent.nodes[node]) reached[arc.to] = 1;
    }
    return nodes;
  }

  void plan(Sweep& sweep, std::span<const Spot> spots, std::span<const uint8_t> sides) {
    const Ascent& of_targets = ascent_of(sweep, kTarget);
    sweep.climb = nodes_above(sweep, sides, kSource);
    sweep.descent = nodes_above(sweep, sides, kTarget);
    std::ranges::reverse(sweep.descent);
    sweep.distances.resize(of_targets.nodes.size());
    sweep.approaches.resize(spots.size());
    for (size_t index = 0; index < spots.size(); ++index) {
      if (sides[index] == 0) continue;
      const Spot& spot = spots[index];
      const std::span<const UpArc> ends = of_targets.spots[index];
      Approach& way = sweep.approaches[index];
      way = {ends[0].to, ends[1].to,  ends[0].length, ends[1].length,
             spot.along, spot.length, spot.back};
      if (sweep.comes_back) std::swap(way.towards_b, way.towards_a);
    }
    work_per_batch_ += sweep.distances.size() + sweep.climb.size();
    // Most arcs lead to the few nodes on top, which stay in the cache.
    const uint64_t per_node =
        kWorkPerSweptNode + work_of_random_read(sweep.distances.size() * sizeof(Lanes));
    for (const uint32_t node : sweep.descent) {
      work_per_batch_ += per_node + kWorkPerSweptArc * of_targets.nodes[node].size();
    }
  }

  void run(Sweep& sweep, std::span<const uint32_t> sources) {
    Lanes unreached;
    unreached.fill(std::numeric_limits<float>::infinity());
    std::ranges::fill(sweep.distances, unreached);
    const Ascent& of_sources = ascent_of(sweep, kSource);
    for (size_t lane = 0; lane < sources.size(); ++lane) {
      for (const UpArc& arc : of_sources.spots[sources[lane]]) {
        float& known = sweep.distances[arc.to][lane];
        known = std::min(known, arc.length);
      }
    }
    kernels_.up(of_sources.nodes, sweep.climb, sweep.distances.data());
    kernels_.down(ascent_of(sweep, kTarget).nodes, space_.radius, sweep.descent,
                  sweep.distances.data());
  }

  SweptRoads swept_;
  Budget& budget_;
  const RphastKernels& kernels_;
  bool one_way_;
  SearchSpace space_;
  std::vector<Sweep> sweeps_;
  uint64_t work_per_batch_ = 0;
  uint64_t work_per_arrival_ = 0;
  uint64_t work_per_stored_share_ = 0;
  std::vector<uint32_t> targets_;
  /// By spot, if this batch has stored the targets' distances.
  std::vector<Lanes> distances_;
  bool has_stored_ = false;
};

}  // namespace kith
