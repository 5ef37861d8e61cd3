#pragma once

#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include "storage/src/layout/model/road_network.h"
#include "tools/import/src/roads/osm/entities.h"
#include "tools/import/src/roads/traffic.h"

namespace kith::input {

/// Makes roads of OpenStreetMap's ways. It takes all ways first, and then the nodes that they pass,
/// so that the order within a file does not matter.
class OsmNetwork {
 public:
  OsmNetwork(const Inputs& inputs, const Workers& workers) : inputs_(inputs), workers_(workers) {}

  /// Returns whether it is a road for the profile.
  bool add_way(const OsmEntity& way);
  /// Comes after the last add_way(). Returns whether any road's version is known.
  bool list_versions();
  /// Takes note of a way that may outdate one of those roads, whatever it has become.
  void see_version(const OsmEntity& way);
  void end_ways();
  void add_node(const OsmEntity& node);
  RoadNetwork finish();

  struct Counts {
    size_t deleted_ways = 0;
    /// Those with a node that no file has.
    size_t segments_outside = 0;
    size_t barriers = 0;
  };
  const Counts& counts() const { return counts_; }

 private:
  struct Way {
    int64_t id = 0;
    uint32_t version = 0;
    Traffic traffic;
    /// Its part of way_nodes_.
    size_t first = 0;
    size_t size = 0;
  };

  /// The position in ids_, or where it would be.
  size_t index_of(int64_t id) const;
  void add_roads(const Way& way, RoadNetwork& network);
  RoadNodeId road_node(size_t index, RoadNetwork& network) const;

  const Inputs& inputs_;
  const Workers& workers_;
  std::vector<Way> ways_;
  std::vector<int64_t> way_nodes_;
  std::vector<osmium::NodeRef> located_on_ways_;
  /// For ways that were deleted or have changed into something else: the first version that counts.
  std::unordered_map<int64_t, uint64_t> least_versions_;
  /// The roads' ids and versions, sorted.
  std::vector<std::pair<int64_t, uint32_t>> way_versions_;
  int64_t previous_way_ = 0;

  /// Sorted. The others go by the position in it.
  std::vector<int64_t> ids_;
  std::vector<osmium::Location> locations_;
  /// The first version that still counts.
  std::vector<uint32_t> node_versions_;
  std::vector<bool> barriers_;
  std::vector<RoadNodeId> numbers_;
  Counts counts_;
};

}  // namespace kith::input
