// The roads as plain adjacency lists, for Dijkstra's algorithm. Nodes are numbered along a curve,
// so near ones share a page. A spot names the ends of its road by their addresses in the hierarchy,
// and a second table turns those into numbers, with a record for each run of kAddressesPerRecord.
//
//   arcs  = (other node - node (signed), cost there (4 bytes), [cost back (4 bytes)])...
//   nodes = (address within the run, node)...
//
// The cost back is there if roads have directions. A closed way costs infinity.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/reader.h"

namespace kith {

struct RoadArc {
  uint32_t to = 0;
  float there = 0;
  float back = 0;
  bool operator==(const RoadArc&) const = default;
};

/// Every node's arcs, from clean roads.
Lists<RoadArc> road_arcs_of(const RoadNetwork& roads);

/// `addresses` names each node in the hierarchy.
RoadGraphLayout write_road_graph(storage::PageWriter& file, const RoadNetwork& roads,
                                 std::span<const uint32_t> addresses);

/// The database must have the road graph.
class RoadGraphReader {
 public:
  explicit RoadGraphReader(Reader& reader);

  /// Valid until the next call.
  std::span<const RoadArc> arcs(uint32_t node);
  /// Cheapest in ascending order of address.
  uint32_t node_at(uint32_t address);

 private:
  const RoadLayout& layout_;
  storage::RecordCursor arcs_;
  storage::RecordCursor nodes_;
  std::vector<RoadArc> decoded_;
};

}  // namespace kith
