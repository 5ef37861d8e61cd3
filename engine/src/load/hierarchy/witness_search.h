// Finds the shortcuts that must stand in for a road node when it is taken out of the network. Two
// of its neighbours need one unless a witness, a route around the node, is no longer. Missing a
// witness costs a needless shortcut and never a wrong distance, so only witnesses of up to
// three links are sought, which takes no priority queue.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace kith {

/// A road or a shortcut, as one of its two ends holds it.
struct RoadLink {
  uint32_t to = 0;
  double length = 0;
};

/// The nodes that have not been contracted yet.
struct RemainingRoads {
  std::vector<std::vector<RoadLink>> links;
  /// Set for nodes that are being contracted in this round, no two of which are neighbours.
  std::vector<uint8_t> leaving;
};

/// A link to add at both its ends. With an infinite length, a detour to drop.
struct LinkChange {
  uint32_t from = 0;
  RoadLink link;
};

/// One thread's working memory.
class WitnessSearch {
 public:
  explicit WitnessSearch(const RemainingRoads& graph);

  /// The lower this is, the sooner the node should go.
  float cost_of_contracting(uint32_t node);
  void list_changes(uint32_t node, std::vector<LinkChange>& changes);

 private:
  std::span<const RoadLink> searchable_links(uint32_t node) const;
  bool may_pass(uint32_t node, uint32_t contracted) const;
  void label_neighbours(uint32_t start, uint32_t contracted);
  void label_next_neighbours(uint32_t start, uint32_t contracted);
  void list_detours(uint32_t start, std::vector<LinkChange>& changes) const;
  bool reaches(uint32_t target, double length) const;
  void forget(uint32_t start);

  const RemainingRoads& graph_;
  /// From the start of the present search. Infinite between searches.
  std::vector<double> distances_;
  std::vector<RoadLink> unwitnessed_;
};

}  // namespace kith
