#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <tuple>
#include <utility>

#include "engine/src/ingest/refuse.h"
#include "engine/src/load/places/places.h"

namespace kith {
namespace {

/// Routes are added up in floats, which must not overflow.
constexpr double kLongestRoad = 1e24;
constexpr int kCurveBits = 24;

uint64_t position_on_hilbert_curve(uint32_t x, uint32_t y) {
  uint64_t position = 0;
  for (int bit = kCurveBits - 1; bit >= 0; --bit) {
    const uint32_t right = x >> bit & 1;
    const uint32_t up = y >> bit & 1;
    position = position << 2 | ((3 * right) ^ up);
    // The two lower quadrants are transposed, and the right one of them is also mirrored.
    const uint32_t mirror = 0 - (right & ~up);
    const uint32_t transpose = (x ^ y) & (up - 1);
    x ^= mirror ^ transpose;
    y ^= mirror ^ transpose;
  }
  return position;
}

/// The point must be within the bounds.
uint64_t position_within(const Box& bounds, Point point) {
  const double side = std::max(bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y);
  const auto cell = [&](double offset) {
    const double share = offset / side;  // NaN if the side is 0, or too long for a double
    return share > 0 ? static_cast<uint32_t>(share * ((1 << kCurveBits) - 1)) : 0;
  };
  return position_on_hilbert_curve(cell(point.x - bounds.low.x), cell(point.y - bounds.low.y));
}

/// Sorts the nodes and returns each one's new number.
std::vector<RoadNodeId> sort_nodes_along_curve(std::vector<Point>& nodes) {
  if (nodes.empty()) return {};
  const Box bounds = box_around(nodes);
  std::vector<std::pair<uint64_t, uint32_t>> order;
  order.reserve(nodes.size());
  for (const Point& node : nodes) order.emplace_back(position_within(bounds, node), order.size());
  std::ranges::sort(order, {}, [&](const auto& entry) {
    return std::tie(entry.first, nodes[entry.second].x, nodes[entry.second].y, entry.second);
  });

  std::vector<Point> sorted(nodes.size());
  std::vector<RoadNodeId> new_numbers(nodes.size());
  for (uint32_t node = 0; node < order.size(); ++node) {
    sorted[node] = nodes[order[node].second];
    new_numbers[order[node].second] = RoadNodeId{node};
  }
  nodes = std::move(sorted);
  return new_numbers;
}

/// The lower end, and then the higher.
uint64_t both_ends(const Road& road) {
  const uint64_t ends = uint64_t{number(road.a)} << 32 | number(road.b);
  return std::min(ends, std::rotl(ends, 32));
}

void refuse_huge_cost(const RoadNetwork& roads, const Road& road) {
  if (roads.cost_of(road) <= kLongestRoad) return;
  if (roads.cost == RoadCost::Time)
    refuse_over_limit("a road takes {} seconds, and the limit is {}: check its speed", road.seconds,
                      kLongestRoad);
  refuse_over_limit("a road has the length {}, and the limit is {}: use a larger unit", road.length,
                    kLongestRoad);
}

/// What stands for all the roads between two nodes.
struct CheapestWays {
  /// `parallel` ascends by cost.
  CheapestWays(const RoadNetwork& network, std::span<const Road> parallel) {
    const auto up = std::ranges::find_if(
        parallel, [](const Road& road) { return !road.one_way || road.a < road.b; });
    const auto down = std::ranges::find_if(
        parallel, [](const Road& road) { return !road.one_way || road.a > road.b; });
    const bool both = up != parallel.end() && down != parallel.end();
    const RoadNodeId low = std::min(parallel[0].a, parallel[0].b);
    const RoadNodeId high = std::max(parallel[0].a, parallel[0].b);
    const bool last_resort = std::ranges::all_of(parallel, &Road::last_resort);
    const auto add = [&](const Road& road, RoadNodeId a, RoadNodeId b, bool one_way) {
      roads[count++] = {a, b, road.length, road.seconds, one_way, last_resort};
    };
    unused = parallel.size() - (both && up != down ? 2 : 1);
    if (both && network.cost_of(*up) == network.cost_of(*down)) {
      add(*std::min(up, down), low, high, false);
      return;
    }
    if (up != parallel.end()) add(*up, low, high, true);
    if (down != parallel.end()) add(*down, high, low, true);
  }

  /// Never more than there were.
  std::array<Road, 2> roads;
  size_t count = 0;
  size_t unused = 0;
};

/// By place: its road, or else its stretch of the curve, with its own number.
std::vector<std::pair<uint32_t, uint32_t>> sort_keys_of(const std::vector<Place>& places) {
  std::vector<std::pair<uint32_t, uint32_t>> order;
  order.reserve(places.size());
  for (const Place& place : places) order.emplace_back(place.road, order.size());
  if (places.empty() || places.front().road != Place::kNoRoad) return order;
  const Box bounds = box_around(places, &Place::point);
  for (auto& [stretch, place] : order) {
    stretch = static_cast<uint32_t>(position_within(bounds, places[place].point) >>
                                    (2 * kCurveBits - 32));
  }
  return order;
}

}  // namespace

size_t clean_roads(RoadNetwork& roads) {
  const std::vector<RoadNodeId> new_numbers = sort_nodes_along_curve(roads.nodes);
  std::vector<Road>& list = roads.roads;
  size_t unused = std::erase_if(list, [](const Road& road) { return road.a == road.b; });
  for (Road& road : list) {
    refuse_huge_cost(roads, road);
    road.a = new_numbers[number(road.a)];
    road.b = new_numbers[number(road.b)];
    road.one_way = road.one_way && roads.one_way;
    if (roads.cost != RoadCost::Time) road.seconds = 0;
  }
  // Every `seconds` is 0 unless it is the cost.
  std::ranges::sort(list, [](const Road& one, const Road& other) {
    return both_ends(one) != both_ends(other)
               ? both_ends(one) < both_ends(other)
               : std::tie(one.seconds, one.length) < std::tie(other.seconds, other.length);
  });
  auto kept = list.begin();
  for (auto first = list.begin(), end = first; first != list.end(); first = end) {
    while (end != list.end() && both_ends(*end) == both_ends(*first)) ++end;
    const CheapestWays ways(roads, {first, end});
    kept = std::copy_n(ways.roads.begin(), ways.count, kept);
    unused += ways.unused;
  }
  list.erase(kept, list.end());
  list.shrink_to_fit();
  return unused;
}

void order_places(std::vector<Place>& places, Lists<Visit>& visits) {
  std::vector<std::pair<uint32_t, uint32_t>> order = sort_keys_of(places);
  std::ranges::sort(order, {}, [&](const auto& entry) {
    const Place& place = places[entry.second];
    return std::tie(entry.first, place.along, place.point.x, place.point.y, entry.second);
  });

  std::vector<PlaceId> new_numbers(places.size());
  for (uint32_t place = 0; place < order.size(); ++place) {
    new_numbers[order[place].second] = PlaceId{place};
  }
  for (Visit& visit : visits.items) visit.place = new_numbers[number(visit.place)];
  for (size_t user = 0; user < visits.size(); ++user) {
    std::ranges::sort(visits.items.begin() + visits.starts[user],
                      visits.items.begin() + visits.starts[user + 1], {}, &Visit::place);
  }
  // In place, since there can be as many places as check-ins.
  for (uint32_t place = 0; place < places.size(); ++place) {
    for (uint32_t home = 0; (home = number(new_numbers[place])) != place;) {
      std::swap(places[place], places[home]);
      std::swap(new_numbers[place], new_numbers[home]);
    }
  }
}

}  // namespace kith
