// Finds the shortcuts that must stand in for a road node when it is taken out of the network. Two
// of its neighbours need one unless a witness, a route around the node, is no longer. Missing a
// witness costs a needless shortcut and never a wrong distance, so only witnesses of up to
// three links are sought, which takes no priority queue.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "storage/src/layout/model/distance_scale.h"

namespace kith {

// The length of a link in the contraction: a double where roads run both ways, and else a length
// for each direction. Every operation treats the two directions apart.

/// As the node that holds the link sees it. A closed direction is infinite.
struct DirectedLength {
  double out = 0;
  double in = 0;

  DirectedLength operator+(DirectedLength other) const { return {out + other.out, in + other.in}; }
  DirectedLength operator*(double factor) const { return {out * factor, in * factor}; }
  bool operator==(const DirectedLength&) const = default;
};

template <class Length>
inline constexpr Length kClosed = kInfinity;
template <>
inline constexpr DirectedLength kClosed<DirectedLength>{kInfinity, kInfinity};

/// As the node at the other end sees it.
inline double reversed(double length) { return length; }
inline DirectedLength reversed(DirectedLength length) { return {length.in, length.out}; }

/// In how many of the two directions `one` is the longer.
inline size_t ways_longer(double one, double other) { return 2 * static_cast<size_t>(one > other); }
inline size_t ways_longer(DirectedLength one, DirectedLength other) {
  return (ways_longer(one.out, other.out) + ways_longer(one.in, other.in)) / 2;
}

template <class Choose>
double each_way(double one, double other, Choose choose) {
  return choose(one, other);
}
template <class Choose>
DirectedLength each_way(DirectedLength one, DirectedLength other, Choose choose) {
  return {choose(one.out, other.out), choose(one.in, other.in)};
}

template <class Length>
Length shorter_of(Length one, Length other) {
  return each_way(one, other, [](double a, double b) { return std::min(a, b); });
}
template <class Length>
Length longer_of(Length one, Length other) {
  return each_way(one, other, [](double a, double b) { return std::max(a, b); });
}

/// A road or a shortcut, as one of its two ends holds it.
template <class Length>
struct RoadLink {
  uint32_t to = 0;
  Length length{};
};

/// The nodes that have not been contracted yet.
template <class Length>
struct RemainingRoads {
  std::vector<std::vector<RoadLink<Length>>> links;
  /// Set for nodes that are being contracted in this round, no two of which are neighbours.
  std::vector<uint8_t> leaving;
};

/// A link to add at both its ends, or one that is a detour in the directions that `link` closes.
template <class Length>
struct LinkChange {
  uint32_t from = 0;
  bool is_detour = false;
  RoadLink<Length> link;
};

/// One thread's working memory.
template <class Length>
class WitnessSearch {
 public:
  using Link = RoadLink<Length>;
  using Changes = std::vector<LinkChange<Length>>;

  explicit WitnessSearch(const RemainingRoads<Length>& graph);

  /// The lower this is, the sooner the node should go.
  float cost_of_contracting(uint32_t node);
  void list_changes(uint32_t node, Changes& changes);

 private:
  std::span<const Link> searchable_links(uint32_t node) const;
  bool may_pass(uint32_t node, uint32_t contracted) const;
  void label_neighbours(uint32_t start, uint32_t contracted);
  void label_next_neighbours(uint32_t start, uint32_t contracted);
  void list_detours(uint32_t start, Changes& changes) const;
  /// The shortcut's length, closed in each direction that has a witness.
  Length unwitnessed(uint32_t target, Length length) const;
  /// The shortest route found to the target, or the first that is no longer than `length`.
  Length witness(uint32_t target, Length length) const;
  void forget(uint32_t start);

  const RemainingRoads<Length>& graph_;
  /// From the start of the present search, and back to it. Infinite between searches.
  std::vector<Length> distances_;
  std::vector<Link> shortcuts_;
};

extern template class WitnessSearch<double>;
extern template class WitnessSearch<DirectedLength>;

}  // namespace kith
