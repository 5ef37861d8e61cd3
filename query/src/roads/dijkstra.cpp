#include "query/src/roads/dijkstra.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <queue>
#include <utility>

#include "query/src/roads/search_space.h"
#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/model/numbering.h"
#include "storage/src/layout/roads/road_graph.h"

namespace kith {
namespace {

/// The same spots, with the ends of their roads named as the road graph names them.
std::vector<Spot> spots_in_graph(std::span<const Spot> spots, RoadGraphReader& graph) {
  std::map<uint32_t, uint32_t> node_at;
  for (const Spot& spot : spots) node_at.insert({{spot.a, 0}, {spot.b, 0}});
  for (auto& [address, node] : node_at) node = graph.node_at(address);
  std::vector<Spot> renamed(spots.begin(), spots.end());
  for (Spot& spot : renamed) {
    spot.a = node_at[spot.a];
    spot.b = node_at[spot.b];
  }
  return renamed;
}

/// A search from one spot, which goes only as far as the distances that it is asked for.
class Dijkstra {
 public:
  /// If it `comes_back`, it follows the roads in reverse, and so finds the ways to the source.
  Dijkstra(RoadGraphReader& graph, Budget& budget, const Spot& source, bool comes_back)
      : graph_(graph), budget_(budget), comes_back_(comes_back), source_(as_followed(source)) {
    offer(source_.a, cost_of_share(source_.along, source_.back));
    offer(source_.b, cost_of_share(1 - source_.along, source_.length));
  }

  double to(const Spot& spot) {
    const Spot target = as_followed(spot);
    const double by_a = to_node(target.a) + cost_of_share(target.along, target.length);
    const double by_b = to_node(target.b) + cost_of_share(1 - target.along, target.back);
    if (target.a != source_.a || target.b != source_.b) return std::min(by_a, by_b);
    const double ahead = target.along - source_.along;
    const double direct = cost_of_share(std::abs(ahead), ahead > 0 ? target.length : target.back);
    return std::min({by_a, by_b, direct});
  }

 private:
  static constexpr uint64_t kWorkPerSettledNode = 120;
  using Reached = std::pair<double, uint32_t>;  // a distance, and a number of `nodes_`

  Spot as_followed(Spot spot) const {
    if (comes_back_) std::swap(spot.length, spot.back);
    return spot;
  }

  uint32_t slot_of(uint32_t node) {
    const uint32_t slot = nodes_.number_of(node);
    if (slot == best_.size()) best_.push_back(kInfinity);
    return slot;
  }

  void offer(uint32_t node, double distance) {
    const uint32_t slot = slot_of(node);
    if (distance >= best_[slot]) return;
    best_[slot] = distance;
    heap_.emplace(distance, slot);
  }

  double to_node(uint32_t node) {
    const uint32_t wanted = slot_of(node);
    while (!heap_.empty() && heap_.top().first < best_[wanted]) {
      const auto [distance, slot] = heap_.top();
      heap_.pop();
      if (distance > best_[slot]) continue;
      for (const RoadArc& arc : graph_.arcs(nodes_.keys()[slot])) {
        offer(arc.to, distance + (comes_back_ ? arc.back : arc.there));
      }
      budget_.spend(kWorkPerSettledNode);
    }
    return best_[wanted];
  }

  RoadGraphReader& graph_;
  Budget& budget_;
  bool comes_back_;
  Spot source_;
  Numbering nodes_;
  std::vector<double> best_;
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> heap_;
};

}  // namespace

std::vector<double> mean_distances_by_dijkstra(const VisitWeights& visitors,
                                               std::span<const Trip> trips, Reader& reader,
                                               Budget& budget) {
  const Lists<Share>& members = visitors.members;
  std::vector<double> means(trips.size(), kInfinity);
  const auto trips_from = group_into_lists<uint32_t>(members.size(), [&](auto add) {
    for (uint32_t trip = 0; trip < trips.size(); ++trip) {
      const auto [source, target] = trips[trip];
      if (members[source].empty() || members[target].empty()) continue;
      means[trip] = 0;
      add(source, trip);
    }
  });
  using Departure = std::pair<uint32_t, double>;  // a source, and their share of check-ins there
  const auto sources_at = group_into_lists<Departure>(visitors.spots.size(), [&](auto add) {
    for (uint32_t member = 0; member < members.size(); ++member) {
      if (trips_from[member].empty()) continue;
      for (const Share& share : members[member]) add(share.spot, {member, share.weight});
    }
  });

  RoadGraphReader graph(reader);
  const std::vector<Spot> spots = spots_in_graph(visitors.spots, graph);
  const int ways = reader.manifest.roads.journeys.one_way ? 2 : 1;
  for (uint32_t spot = 0; spot < spots.size(); ++spot) {
    for (int way = 0; way < ways && !sources_at[spot].empty(); ++way) {
      Dijkstra search(graph, budget, spots[spot], way == 1);
      for (const auto& [member, weight] : sources_at[spot]) {
        for (const uint32_t trip : trips_from[member]) {
          const std::span<const Share> targets = members[trips[trip].target];
          for (const Share& target : targets) {
            means[trip] += weight * target.weight * search.to(spots[target.spot]) / ways;
          }
          budget.spend(15 * targets.size());
        }
      }
    }
  }
  return means;
}

}  // namespace kith
