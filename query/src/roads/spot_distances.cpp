#include "query/src/roads/spot_distances.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace kith {
namespace {

constexpr uint32_t kNoSpot = UINT32_MAX;

}  // namespace

SpotDistances::SpotDistances(std::span<const Spot> spots, std::span<const uint8_t> sides,
                             float radius, UpwardArcs& hierarchy, Budget& budget,
                             const RphastKernels& kernels)
    : spots_(spots),
      budget_(budget),
      kernels_(kernels),
      one_way_(hierarchy.routing() == Routing::OneWay),
      space_(select_search_space(spots, sides, radius, hierarchy, budget)),
      work_per_batch_(6 * space_.leaving.size() + space_.leaving.items.size()),
      first_spot_at_(space_.leaving.size(), kNoSpot),
      next_spot_(spots.size()) {
  for (uint32_t spot = 0; spot < spots.size(); ++spot) {
    if (sides[spot] == 0) continue;
    next_spot_[spot] = std::exchange(first_spot_at_[space_.leaving[spot].front().to], spot);
  }
  plan(there_, sides);
  if (!one_way_) return;
  plan(back_, sides);
  work_per_batch_ += 6 * space_.arriving.size() + space_.arriving.items.size();
}

const Lists<UpArc>& SpotDistances::arcs_of(const Sweep& sweep, uint8_t side) const {
  return one_way_ && sweep.comes_back == (side == kSource) ? space_.arriving : space_.leaving;
}

std::vector<uint32_t> SpotDistances::nodes_above(const Sweep& sweep, std::span<const uint8_t> sides,
                                                 uint8_t side) const {
  const Lists<UpArc>& arcs = arcs_of(sweep, side);
  std::vector<uint8_t> reached(arcs.size());
  std::ranges::copy(sides, reached.begin());
  std::vector<uint32_t> nodes;
  for (uint32_t node = 0; node < arcs.size(); ++node) {
    if ((reached[node] & side) == 0) continue;
    nodes.push_back(node);
    for (const UpArc& arc : arcs[node]) reached[arc.to] = side;
  }
  return nodes;
}

void SpotDistances::plan(Sweep& sweep, std::span<const uint8_t> sides) {
  sweep.climb = nodes_above(sweep, sides, kSource);
  sweep.descent = nodes_above(sweep, sides, kTarget);
  std::ranges::reverse(sweep.descent);
  sweep.distances.resize(space_.leaving.size());
}

const Lanes* SpotDistances::from(std::span<const uint32_t> sources) {
  budget_.spend(work_per_batch_);
  run(there_, sources);
  if (!one_way_) return there_.distances.data();
  run(back_, sources);
  // The descent ends with the targets.
  for (auto spot = there_.descent.rbegin(); spot != there_.descent.rend() && *spot < spots_.size();
       ++spot) {
    Lanes& mean = there_.distances[*spot];
    const Lanes back = back_.distances[*spot];
    for (size_t lane = 0; lane < kLanes; ++lane) mean[lane] = (mean[lane] + back[lane]) / 2;
  }
  return there_.distances.data();
}

void SpotDistances::run(Sweep& sweep, std::span<const uint32_t> sources) {
  Lanes unreached;
  unreached.fill(std::numeric_limits<float>::infinity());
  std::ranges::fill(sweep.distances, unreached);
  for (size_t lane = 0; lane < sources.size(); ++lane) sweep.distances[sources[lane]][lane] = 0;

  kernels_.up(arcs_of(sweep, kSource), sweep.climb, sweep.distances.data());
  kernels_.down(arcs_of(sweep, kTarget), space_.radius, sweep.descent, sweep.distances.data());
  for (size_t lane = 0; lane < sources.size(); ++lane)
    go_along_own_road(sweep, sources[lane], lane);
}

// The sweeps know only routes through a node, but two spots on one road need not pass any.
void SpotDistances::go_along_own_road(Sweep& sweep, uint32_t source, size_t lane) {
  const Spot& start = spots_[source];
  uint64_t seen = 0;
  for (uint32_t spot = first_spot_at_[space_.leaving[source].front().to]; spot != kNoSpot;
       spot = next_spot_[spot], ++seen) {
    if (spots_[spot].b != start.b) continue;
    const double ahead = spots_[spot].along - start.along;
    const float direct =
        cost_of_share(std::abs(ahead), (ahead > 0) != sweep.comes_back ? start.length : start.back);
    float& known = sweep.distances[spot][lane];
    if (direct <= space_.radius) known = std::min(known, direct);
  }
  budget_.spend(3 * seen);
}

}  // namespace kith
