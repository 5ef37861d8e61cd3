#include "engine/src/load/places/road_order.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <tuple>
#include <utility>

#include "kith/error.h"
#include "layout/src/model/geometry.h"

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

/// Sorts the nodes and returns each one's new number.
std::vector<RoadNodeId> sort_nodes_along_curve(std::vector<Point>& nodes) {
  if (nodes.empty()) return {};
  Box bounds{nodes.front(), nodes.front()};
  for (const Point& node : nodes) bounds.cover({node, node});
  const double side = std::max(bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y);
  const auto cell = [&](double offset) {
    const double share = offset / side;  // NaN if the side is 0, or too long for a double
    return share > 0 ? static_cast<uint32_t>(share * ((1 << kCurveBits) - 1)) : 0;
  };

  std::vector<std::pair<uint64_t, uint32_t>> order;
  order.reserve(nodes.size());
  for (const Point& node : nodes) {
    order.emplace_back(
        position_on_hilbert_curve(cell(node.x - bounds.low.x), cell(node.y - bounds.low.y)),
        order.size());
  }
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

uint64_t both_ends(const Road& road) { return uint64_t{number(road.a)} << 32 | number(road.b); }

}  // namespace

void clean_roads(RoadNetwork& roads) {
  const std::vector<RoadNodeId> new_numbers = sort_nodes_along_curve(roads.nodes);
  std::erase_if(roads.roads, [](const Road& road) { return road.a == road.b; });
  for (Road& road : roads.roads) {
    if (road.length > kLongestRoad) {
      throw Error(ErrorKind::LimitExceeded,
                  fmt::format("a road has the length {}, and the limit is {}: use a larger unit",
                              road.length, kLongestRoad));
    }
    std::tie(road.a, road.b) =
        std::minmax(new_numbers[number(road.a)], new_numbers[number(road.b)]);
  }
  std::ranges::sort(roads.roads, [](const Road& one, const Road& other) {
    return both_ends(one) != both_ends(other) ? both_ends(one) < both_ends(other)
                                              : one.length < other.length;
  });
  const auto repeats = std::ranges::unique(roads.roads, {}, both_ends);
  roads.roads.erase(repeats.begin(), repeats.end());
  roads.roads.shrink_to_fit();
}

void order_places(std::vector<Place>& places, Lists<Visit>& visits) {
  std::vector<std::pair<uint32_t, uint32_t>> order;  // road and place
  order.reserve(places.size());
  for (const Place& place : places) order.emplace_back(place.road, order.size());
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

std::vector<bool> find_islands(const RoadNetwork& roads) {
  std::vector<uint32_t> parents(roads.nodes.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto part_of = [&](RoadNodeId node) {
    uint32_t part = number(node);
    while (parents[part] != part) part = parents[part] = parents[parents[part]];
    return part;
  };
  for (const Road& road : roads.roads) {
    const uint32_t a = part_of(road.a);
    const uint32_t b = part_of(road.b);
    parents[std::max(a, b)] = std::min(a, b);
  }
  std::vector<uint32_t> sizes(roads.nodes.size());
  uint32_t largest = 0;
  for (uint32_t node = 0; node < sizes.size(); ++node) {
    largest = std::max(largest, ++sizes[part_of(RoadNodeId{node})]);
  }
  std::vector<bool> islands;
  islands.reserve(roads.roads.size());
  for (const Road& road : roads.roads) {
    islands.push_back(uint64_t{sizes[part_of(road.a)]} * 100 < largest);
  }
  return islands;
}

}  // namespace kith
