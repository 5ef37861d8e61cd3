#include "engine/src/build/roads/witness_search.h"

#include <algorithm>
#include <functional>

#include "query/src/layout/distance_scale.h"

namespace kith {
namespace {

/// Searches do not pass through a node with more links, so that a hub costs its neighbours nothing.
constexpr size_t kMostLinksSearched = 400;

}  // namespace

WitnessSearch::WitnessSearch(const RemainingRoads& graph)
    : graph_(graph), distances_(graph.links.size(), kInfinity) {}

float WitnessSearch::cost_of_contracting(uint32_t node) {
  const std::span<const RoadLink> links = graph_.links[node];
  if (links.size() > kMostLinksSearched) return 1e6F + static_cast<float>(links.size());
  double added = 0;
  double added_roads = 0;
  double removed_roads = 1;
  for (size_t first = 0; first < links.size(); ++first) {
    const RoadLink& in = links[first];
    removed_roads += in.roads;
    if (first + 1 == links.size()) break;
    std::span<const RoadLink> around = graph_.links[in.to];
    if (around.size() > kMostLinksSearched) around = {};
    for (const RoadLink& link : around) distances_[link.to] = link.length;
    distances_[node] = kInfinity;
    for (const RoadLink& out : links.subspan(first + 1)) {
      if (reaches(out.to, in.length + out.length)) continue;
      added += 1;
      added_roads += in.roads + out.roads;
    }
    for (const RoadLink& link : around) distances_[link.to] = kInfinity;
  }
  return static_cast<float>(added / static_cast<double>(links.size() + 1) +
                            added_roads / removed_roads);
}

void WitnessSearch::list_changes(uint32_t node, std::vector<LinkChange>& changes) {
  const std::span<const RoadLink> links = graph_.links[node];
  for (size_t first = 0; first + 1 < links.size(); ++first) {
    const RoadLink& in = links[first];
    const std::span<const RoadLink> outs = links.subspan(first + 1);
    const double longest_out = std::ranges::max(outs, {}, &RoadLink::length).length;
    explore(node, in.to, in.length + longest_out, 4 + links.size());

    const bool in_is_detour = std::ranges::any_of(links, [&](const RoadLink& other) {
      return distances_[other.to] + other.length < in.length;
    });
    if (in_is_detour) {
      changes.push_back({node, {in.to, 0}});
    } else {
      for (const RoadLink& out : outs) {
        const double length = in.length + out.length;
        if (!reaches(out.to, length))
          changes.push_back({in.to, {out.to, in.roads + out.roads, length}});
      }
    }
    if (graph_.links[in.to].size() <= kMostLinksSearched) {
      for (const RoadLink& link : graph_.links[in.to]) {
        if (distances_[link.to] < link.length) changes.push_back({in.to, {link.to, 0}});
      }
    }
    forget();
  }
}

// The nodes of one round go as if in ascending order, so a witness may pass only the later ones.
void WitnessSearch::explore(uint32_t node, uint32_t start, double radius, size_t most_settled) {
  distances_[start] = 0;
  touched_.push_back(start);
  queue_.assign(1, {0, start});
  for (size_t settled = 0; settled < most_settled && !queue_.empty();) {
    std::ranges::pop_heap(queue_, std::greater{});
    const auto [distance, here] = queue_.back();
    queue_.pop_back();
    if (distance > distances_[here] || graph_.links[here].size() > kMostLinksSearched) continue;
    ++settled;
    for (const RoadLink& link : graph_.links[here]) {
      const double further = distance + link.length;
      if (further >= distances_[link.to] || further > radius) continue;
      if (graph_.leaving[link.to] != 0 && link.to <= node) continue;
      distances_[link.to] = further;
      touched_.push_back(link.to);
      queue_.emplace_back(further, link.to);
      std::ranges::push_heap(queue_, std::greater{});
    }
  }
}

bool WitnessSearch::reaches(uint32_t target, double length) const {
  if (distances_[target] <= length) return true;
  const std::span<const RoadLink> links = graph_.links[target];
  if (links.size() > kMostLinksSearched) return false;
  return std::ranges::any_of(
      links, [&](const RoadLink& link) { return distances_[link.to] + link.length <= length; });
}

void WitnessSearch::forget() {
  for (const uint32_t node : touched_) distances_[node] = kInfinity;
  touched_.clear();
}

}  // namespace kith
