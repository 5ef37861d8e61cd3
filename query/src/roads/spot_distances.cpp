#include "query/src/roads/spot_distances.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace kith {
namespace {

constexpr uint32_t kNoSpot = UINT32_MAX;

}  // namespace

SpotDistances::SpotDistances(std::span<const Spot> spots, std::vector<uint8_t> sides, float radius,
                             UpwardArcs& hierarchy, Budget& budget, const RphastKernels& sweeps)
    : spots_(spots),
      budget_(budget),
      sweeps_(sweeps),
      space_(select_search_space(spots, sides, radius, hierarchy, budget)),
      first_spot_at_(space_.arcs.size(), kNoSpot),
      next_spot_(spots.size()),
      distances_(space_.arcs.size()) {
  for (uint32_t spot = 0; spot < spots.size(); ++spot) {
    if (sides[spot] == 0) continue;
    next_spot_[spot] = std::exchange(first_spot_at_[space_.arcs[spot].front().to], spot);
  }
  plan_sweeps(std::move(sides));
}

void SpotDistances::plan_sweeps(std::vector<uint8_t> sides) {
  sides.resize(space_.arcs.size());
  for (uint32_t node = 0; node < space_.arcs.size(); ++node) {
    const uint8_t side = sides[node];
    const std::span<const UpArc> arcs = space_.arcs[node];
    for (const UpArc& arc : arcs) sides[arc.to] |= side;
    if ((side & kSource) != 0) climb_.push_back(node);
    if ((side & kTarget) != 0) descent_.push_back(node);
    work_per_sweep_ += 6 + arcs.size();
  }
  std::ranges::reverse(descent_);
}

const Lanes* SpotDistances::from(std::span<const uint32_t> sources) {
  budget_.spend(work_per_sweep_);
  Lanes unreached;
  unreached.fill(std::numeric_limits<float>::infinity());
  std::ranges::fill(distances_, unreached);
  for (size_t lane = 0; lane < sources.size(); ++lane) distances_[sources[lane]][lane] = 0;

  sweeps_.up(space_, climb_, distances_.data());
  sweeps_.down(space_, descent_, distances_.data());
  for (size_t lane = 0; lane < sources.size(); ++lane) go_along_own_road(sources[lane], lane);
  return distances_.data();
}

// The sweeps know only routes through a node, but two spots on one road need not pass any.
void SpotDistances::go_along_own_road(uint32_t source, size_t lane) {
  const Spot& start = spots_[source];
  uint64_t seen = 0;
  for (uint32_t spot = first_spot_at_[space_.arcs[source].front().to]; spot != kNoSpot;
       spot = next_spot_[spot], ++seen) {
    if (spots_[spot].b != start.b) continue;
    const auto direct =
        static_cast<float>(std::abs(spots_[spot].along - start.along) * start.length);
    if (direct <= space_.radius) distances_[spot][lane] = std::min(distances_[spot][lane], direct);
  }
  budget_.spend(3 * seen);
}

}  // namespace kith
