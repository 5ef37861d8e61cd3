#include "query/src/roads/search_space.h"

#include <cstdint>
#include <functional>
#include <queue>
#include <vector>

#include "query/src/roads/numbering.h"

namespace kith {

Lists<UpArc> select_search_space(std::span<const Spot> spots, UpwardArcs& hierarchy,
                                 Budget& budget) {
  constexpr uint64_t kWorkPerNode = 60;
  constexpr uint64_t kWorkPerArc = 6;

  // Arcs lead upwards, so taking the lowest waiting node reads each page once, and in an order
  // that the sweeps can follow. Until the end, arcs name nodes in the order of their discovery.
  Numbering discovered;
  std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>> waiting;
  Lists<UpArc> space;
  const auto add_arc = [&](uint32_t to, float length) {
    const uint32_t known = discovered.size();
    const uint32_t found = discovered.number_of(to);
    if (found == known) waiting.push(uint64_t{to} << 32 | found);
    space.items.push_back({found, length});
  };

  for (const Spot& spot : spots) {
    add_arc(spot.a, static_cast<float>(spot.along * spot.length));
    add_arc(spot.b, static_cast<float>((1 - spot.along) * spot.length));
    space.close_list();
  }
  budget.spend(spots.size() * kWorkPerNode);

  std::vector<uint32_t> final_numbers;
  while (!waiting.empty()) {
    const uint64_t lowest = waiting.top();
    waiting.pop();
    final_numbers.resize(discovered.size());
    final_numbers[static_cast<uint32_t>(lowest)] = static_cast<uint32_t>(space.size());
    const std::span<const UpArc> arcs = hierarchy.from(static_cast<uint32_t>(lowest >> 32));
    for (const UpArc& arc : arcs) add_arc(arc.to, arc.length);
    space.close_list();
    budget.spend(kWorkPerNode + arcs.size() * kWorkPerArc);
  }
  for (UpArc& arc : space.items) arc.to = final_numbers[arc.to];
  return space;
}

}  // namespace kith
