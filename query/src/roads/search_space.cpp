#include "query/src/roads/search_space.h"

#include <algorithm>
#include <array>
#include <functional>
#include <limits>
#include <queue>
#include <utility>
#include <vector>

#include "storage/src/layout/model/numbering.h"

namespace kith {
namespace {

/// Arcs lead upwards, so taking the lowest waiting node reads each page once, and in an order that
/// the sweeps can follow. Until the end, arcs name nodes in the order of their discovery.
template <bool kOneWay>
class Selection {
 public:
  // The sweeps add the same lengths in another order, and may round the other way.
  explicit Selection(float radius) : radius_(radius), highest_climb_(radius * 1.001F) {}

  SearchSpace run(std::span<const Spot> spots, std::span<const uint8_t> wanted,
                  UpwardArcs& hierarchy, Budget& budget) && {
    for (size_t index = 0; index < spots.size(); ++index) {
      const Spot& spot = spots[index];
      add_spot<kLeaving>(spot, wanted[index] != 0, spot.back, spot.length);
      if constexpr (kOneWay) add_spot<kArriving>(spot, wanted[index] != 0, spot.length, spot.back);
    }
    budget.spend(spots.size() * kWorkPerSpot);

    while (!waiting_.empty()) {
      const uint64_t lowest = waiting_.top();
      waiting_.pop();
      Discovery& discovery = discoveries_[static_cast<uint32_t>(lowest)];
      discovery.final_number = static_cast<uint32_t>(space_.leaving.nodes.size());
      const Climbs climbs = discovery.climbs;
      const NodeArcs arcs = hierarchy.from(static_cast<uint32_t>(lowest >> 32));
      add_node<kLeaving>(arcs.leaving(), climbs[kLeaving]);
      if constexpr (kOneWay) add_node<kArriving>(arcs.arriving(), climbs[kArriving]);
      budget.spend(kWorkPerNode + arcs.all.size() * kWorkPerArc);
    }
    for (Ascent* ascent : {&space_.leaving, &space_.arriving}) {
      for (UpArc& arc : ascent->spots.items) arc.to = discoveries_[arc.to].final_number;
      for (UpArc& arc : ascent->nodes.items) arc.to = discoveries_[arc.to].final_number;
    }
    return std::move(space_);
  }

 private:
  static constexpr uint64_t kWorkPerSpot = 30;
  static constexpr uint64_t kWorkPerNode = 60;
  static constexpr uint64_t kWorkPerArc = 6;
  static constexpr float kNever = std::numeric_limits<float>::infinity();
  static constexpr size_t kLeaving = 0;
  static constexpr size_t kArriving = 1;

  /// For each direction: the shortest way between a node and any spot below it.
  using Climbs = std::array<float, kOneWay ? 2 : 1>;
  struct Discovery {
    Climbs climbs;
    uint32_t final_number = 0;
  };

  Ascent& ascent(size_t way) { return way == kLeaving ? space_.leaving : space_.arriving; }

  template <size_t kWay>
  void add_arc(Lists<UpArc>& lists, const UpArc& arc, float climb) {
    const uint32_t found = numbering_.number_of(arc.to);
    if (found == discoveries_.size()) {
      discoveries_.emplace_back().climbs.fill(kNever);
      waiting_.push(uint64_t{arc.to} << 32 | found);
    }
    float& least = discoveries_[found].climbs[kWay];
    least = std::min(least, climb);
    lists.items.push_back({found, arc.length});
  }

  /// Takes the whole road's cost on the side of its a, and on that of its b.
  template <size_t kWay>
  void add_spot(const Spot& spot, bool wanted, float by_a, float by_b) {
    if (wanted) {
      for (const UpArc arc : {UpArc{spot.a, cost_of_share(spot.along, by_a)},
                              UpArc{spot.b, cost_of_share(1 - spot.along, by_b)}}) {
        add_arc<kWay>(ascent(kWay).spots, arc, arc.length);
      }
    }
    ascent(kWay).spots.close_list();
  }

  template <size_t kWay>
  void add_node(std::span<const UpArc> arcs, float climb) {
    for (const UpArc& arc : climb == kNever ? arcs.first(0) : arcs) {
      if (climb + arc.length > highest_climb_) {
        space_.radius = radius_;
      } else {
        add_arc<kWay>(ascent(kWay).nodes, arc, climb + arc.length);
      }
    }
    ascent(kWay).nodes.close_list();
  }

  float radius_;
  float highest_climb_;
  Numbering numbering_;
  std::vector<Discovery> discoveries_;
  std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>> waiting_;
  SearchSpace space_{.radius = kNever};
};

}  // namespace

SearchSpace select_search_space(std::span<const Spot> spots, std::span<const uint8_t> wanted,
                                float radius, UpwardArcs& hierarchy, Budget& budget) {
  return hierarchy.routing() == Routing::OneWay
             ? Selection<true>(radius).run(spots, wanted, hierarchy, budget)
             : Selection<false>(radius).run(spots, wanted, hierarchy, budget);
}

}  // namespace kith
