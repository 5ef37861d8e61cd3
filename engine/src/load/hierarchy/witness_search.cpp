#include "engine/src/load/hierarchy/witness_search.h"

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

template <class Length>
WitnessSearch<Length>::WitnessSearch(const RemainingRoads<Length>& graph)
    : graph_(graph), distances_(graph.links.size(), kClosed<Length>) {}

template <class Length>
float WitnessSearch<Length>::cost_of_contracting(uint32_t node) {
  const std::span<const Link> links = graph_.links[node];
  if (links.size() > kMostLinksCosted) return 1e6F + static_cast<float>(links.size());
  size_t shortcuts = 0;
  for (size_t first = 0; first + 1 < links.size(); ++first) {
    const Link& in = links[first];
    for (const Link& link : searchable_links(in.to)) distances_[link.to] = link.length;
    distances_[node] = kClosed<Length>;
    for (const Link& out : links.subspan(first + 1)) {
      const Length length = reversed(in.length) + out.length;
      shortcuts += ways_longer(witness(out.to, length), length * kTie);
    }
    forget(in.to);
  }
  size_t freed = 0;
  for (const Link& link : links) freed += ways_longer(kClosed<Length>, link.length);
  return static_cast<float>(shortcuts) / static_cast<float>(freed + 2);
}

template <class Length>
void WitnessSearch<Length>::list_changes(uint32_t node, Changes& changes) {
  const std::span<const Link> links = graph_.links[node];
  for (size_t first = 0; first + 1 < links.size(); ++first) {
    const Link& in = links[first];
    label_neighbours(in.to, node);
    shortcuts_.clear();
    for (const Link& out : links.subspan(first + 1)) {
      const Length length = unwitnessed(out.to, reversed(in.length) + out.length);
      if (length != kClosed<Length>) shortcuts_.push_back({out.to, length});
    }
    if (!shortcuts_.empty()) {
      label_next_neighbours(in.to, node);
      for (const Link& shortcut : shortcuts_) {
        const Length length = unwitnessed(shortcut.to, shortcut.length);
        if (length != kClosed<Length>) changes.push_back({in.to, false, {shortcut.to, length}});
      }
      list_detours(in.to, changes);
      for (const Link& link : searchable_links(in.to)) forget(link.to);
    }
    forget(in.to);
  }
}

template <class Length>
std::span<const RoadLink<Length>> WitnessSearch<Length>::searchable_links(uint32_t node) const {
  const std::span<const Link> links = graph_.links[node];
  return links.size() <= kMostLinksSearched ? links : links.first(0);
}

// The nodes of one round go as if in ascending order, so a witness may pass only the later ones.
template <class Length>
bool WitnessSearch<Length>::may_pass(uint32_t node, uint32_t contracted) const {
  return graph_.leaving[node] == 0 || node > contracted;
}

template <class Length>
void WitnessSearch<Length>::label_neighbours(uint32_t start, uint32_t contracted) {
  for (const Link& link : searchable_links(start)) {
    if (may_pass(link.to, contracted)) distances_[link.to] = link.length;
  }
}

template <class Length>
void WitnessSearch<Length>::label_next_neighbours(uint32_t start, uint32_t contracted) {
  for (const auto [middle, length] : searchable_links(start)) {
    if (!may_pass(middle, contracted)) continue;
    for (const Link& link : searchable_links(middle)) {
      if (!may_pass(link.to, contracted)) continue;
      distances_[link.to] = shorter_of(distances_[link.to], length + link.length);
    }
  }
}

template <class Length>
void WitnessSearch<Length>::list_detours(uint32_t start, Changes& changes) const {
  for (const Link& link : searchable_links(start)) {
    const Length kept = each_way(link.length, distances_[link.to], [](double own, double around) {
      return around < own * kSurelyShorter ? kInfinity : own;
    });
    if (kept != link.length) changes.push_back({start, true, {link.to, kept}});
  }
}

template <class Length>
Length WitnessSearch<Length>::unwitnessed(uint32_t target, Length length) const {
  return each_way(length, witness(target, length),
                  [](double own, double around) { return around > own * kTie ? own : kInfinity; });
}

template <class Length>
Length WitnessSearch<Length>::witness(uint32_t target, Length length) const {
  Length shortest = distances_[target];
  if (ways_longer(shortest, length * kTie) == 0) return shortest;
  // Without an early way out, which would be mispredicted more often than it would pay.
  for (const Link& link : searchable_links(target)) {
    shortest = shorter_of(shortest, distances_[link.to] + reversed(link.length));
  }
  return shortest;
}

template <class Length>
void WitnessSearch<Length>::forget(uint32_t start) {
  for (const Link& link : searchable_links(start)) distances_[link.to] = kClosed<Length>;
}

template class WitnessSearch<double>;
template class WitnessSearch<DirectedLength>;

}  // namespace kith
