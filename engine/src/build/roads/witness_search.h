// Finds the shortcuts that must stand in for a road node when it is taken out of the network. Two
// of its neighbours need one unless a witness, a route around the node, is no longer. Missing a
// witness costs a needless shortcut and never a wrong distance, so every search is cut short.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace kith {

/// A road or a shortcut, as one of its two ends holds it.
struct RoadLink {
  uint32_t to = 0;
  /// How many roads it stands for.
  uint32_t roads = 1;
  double length = 0;
};

/// The nodes that have not been contracted yet.
struct RemainingRoads {
  std::vector<std::vector<RoadLink>> links;
  /// Set for nodes that are being contracted in this round, no two of which are neighbours.
  std::vector<uint8_t> leaving;
};

/// A link to add at both its ends. With no roads, the link is a detour, and is to be dropped.
struct LinkChange {
  uint32_t from = 0;
  RoadLink link;
};

/// One thread's working memory.
class WitnessSearch {
 public:
  explicit WitnessSearch(const RemainingRoads& graph);

  /// The lower this is, the sooner the node should go. Looks for witnesses of two links only.
  float cost_of_contracting(uint32_t node);
  void list_changes(uint32_t node, std::vector<LinkChange>& changes);

 private:
  void explore(uint32_t node, uint32_t start, double radius, size_t most_settled);
  bool reaches(uint32_t target, double length) const;
  void forget();

  const RemainingRoads& graph_;
  std::vector<double> distances_;
  std::vector<uint32_t> touched_;
  std::vector<std::pair<double, uint32_t>> queue_;
};

}  // namespace kith
