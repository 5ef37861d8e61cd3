#include "engine/src/load/hierarchy/witness_search.h"

#include <algorithm>

#include "layout/src/model/distance_scale.h"

namespace kith {
namespace {

/// Searches do not pass through a node with more links, so that a hub costs its neighbours nothing.
constexpr size_t kMostLinksSearched = 1000;
/// Nodes with more links go last, by their number of links: costing one takes cubic time.
constexpr size_t kMostLinksCosted = 200;
/// Sums of the same lengths differ by rounding. Even grids are full of such ties, and need every
/// one of them as a witness.
constexpr double kTie = 1 + 1e-13;
/// A route below this share of a link makes it a detour, by more than any ties can explain.
constexpr double kSurelyShorter = 1 - 1e-9;

}  // namespace

WitnessSearch::WitnessSearch(const RemainingRoads& graph)
    : graph_(graph), distances_(graph.links.size(), kInfinity) {}

float WitnessSearch::cost_of_contracting(uint32_t node) {
  const std::span<const RoadLink> links = graph_.links[node];
  if (links.size() > kMostLinksCosted) return 1e6F + static_cast<float>(links.size());
  size_t shortcuts = 0;
  for (size_t first = 0; first + 1 < links.size(); ++first) {
    const RoadLink& in = links[first];
    for (const RoadLink& link : searchable_links(in.to)) distances_[link.to] = link.length;
    distances_[node] = kInfinity;
    for (const RoadLink& out : links.subspan(first + 1)) {
      if (!reaches(out.to, in.length + out.length)) ++shortcuts;
    }
    forget(in.to);
  }
  return static_cast<float>(shortcuts) / static_cast<float>(links.size() + 1);
}

void WitnessSearch::list_changes(uint32_t node, std::vector<LinkChange>& changes) {
  const std::span<const RoadLink> links = graph_.links[node];
  for (size_t first = 0; first + 1 < links.size(); ++first) {
    const RoadLink& in = links[first];
    label_neighbours(in.to, node);
    unwitnessed_.clear();
    for (const RoadLink& out : links.subspan(first + 1)) {
      const RoadLink shortcut{out.to, in.length + out.length};
      if (!reaches(shortcut.to, shortcut.length)) unwitnessed_.push_back(shortcut);
    }
    if (!unwitnessed_.empty()) {
      label_next_neighbours(in.to, node);
      for (const RoadLink& shortcut : unwitnessed_) {
        if (!reaches(shortcut.to, shortcut.length)) changes.push_back({in.to, shortcut});
      }
      list_detours(in.to, changes);
      for (const RoadLink& link : searchable_links(in.to)) forget(link.to);
    }
    forget(in.to);
  }
}

std::span<const RoadLink> WitnessSearch::searchable_links(uint32_t node) const {
  const std::span<const RoadLink> links = graph_.links[node];
  return links.size() <= kMostLinksSearched ? links : links.first(0);
}

// The nodes of one round go as if in ascending order, so a witness may pass only the later ones.
bool WitnessSearch::may_pass(uint32_t node, uint32_t contracted) const {
  return graph_.leaving[node] == 0 || node > contracted;
}

void WitnessSearch::label_neighbours(uint32_t start, uint32_t contracted) {
  for (const RoadLink& link : searchable_links(start)) {
    if (may_pass(link.to, contracted)) distances_[link.to] = link.length;
  }
}

void WitnessSearch::label_next_neighbours(uint32_t start, uint32_t contracted) {
  for (const auto [middle, length] : searchable_links(start)) {
    if (!may_pass(middle, contracted)) continue;
    for (const RoadLink& link : searchable_links(middle)) {
      if (!may_pass(link.to, contracted)) continue;
      distances_[link.to] = std::min(distances_[link.to], length + link.length);
    }
  }
}

void WitnessSearch::list_detours(uint32_t start, std::vector<LinkChange>& changes) const {
  for (const RoadLink& link : searchable_links(start)) {
    if (distances_[link.to] < link.length * kSurelyShorter) {
      changes.push_back({start, {link.to, kInfinity}});
    }
  }
}

bool WitnessSearch::reaches(uint32_t target, double length) const {
  if (distances_[target] <= length * kTie) return true;
  // Without an early way out, which would be mispredicted more often than it would pay.
  double shortest = kInfinity;
  for (const RoadLink& link : searchable_links(target)) {
    shortest = std::min(shortest, distances_[link.to] + link.length);
  }
  return shortest <= length * kTie;
}

void WitnessSearch::forget(uint32_t start) {
  for (const RoadLink& link : searchable_links(start)) distances_[link.to] = kInfinity;
}

}  // namespace kith
