#include "query/src/roads/search_space.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <queue>
#include <vector>

#include "layout/src/model/numbering.h"

namespace kith {

SearchSpace select_search_space(std::span<const Spot> spots, std::span<const uint8_t> wanted,
                                float radius, UpwardArcs& hierarchy, Budget& budget) {
  constexpr uint64_t kWorkPerNode = 60;
  constexpr uint64_t kWorkPerArc = 6;
  // The sweeps add the same lengths in another order, and may round the other way.
  const float highest_climb = radius * 1.001F;

  // Arcs lead upwards, so taking the lowest waiting node reads each page once, and in an order
  // that the sweeps can follow. Until the end, arcs name nodes in the order of their discovery.
  struct Discovery {
    float climb = 0;  // the shortest way up to it from any spot
    uint32_t final_number = 0;
  };
  Numbering numbering;
  std::vector<Discovery> discoveries;
  std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>> waiting;
  SearchSpace space{.radius = std::numeric_limits<float>::infinity()};
  const auto add_arc = [&](const UpArc& arc, float climb) {
    const uint32_t found = numbering.number_of(arc.to);
    if (found == discoveries.size()) {
      discoveries.push_back({climb});
      waiting.push(uint64_t{arc.to} << 32 | found);
    }
    discoveries[found].climb = std::min(discoveries[found].climb, climb);
    space.arcs.items.push_back({found, arc.length});
  };

  for (size_t index = 0; index < spots.size(); ++index) {
    if (const Spot& spot = spots[index]; wanted[index] != 0) {
      for (const UpArc arc : {UpArc{spot.a, static_cast<float>(spot.along * spot.length)},
                              UpArc{spot.b, static_cast<float>((1 - spot.along) * spot.length)}}) {
        add_arc(arc, arc.length);
      }
    }
    space.arcs.close_list();
  }
  budget.spend(spots.size() * kWorkPerNode);

  while (!waiting.empty()) {
    const uint64_t lowest = waiting.top();
    waiting.pop();
    Discovery& discovery = discoveries[static_cast<uint32_t>(lowest)];
    discovery.final_number = static_cast<uint32_t>(space.arcs.size());
    const float climb = discovery.climb;
    const std::span<const UpArc> arcs = hierarchy.from(static_cast<uint32_t>(lowest >> 32));
    for (const UpArc& arc : arcs) {
      if (climb + arc.length > highest_climb) {
        space.radius = radius;
      } else {
        add_arc(arc, climb + arc.length);
      }
    }
    space.arcs.close_list();
    budget.spend(kWorkPerNode + arcs.size() * kWorkPerArc);
  }
  for (UpArc& arc : space.arcs.items) arc.to = discoveries[arc.to].final_number;
  return space;
}

}  // namespace kith
