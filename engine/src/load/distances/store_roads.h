// The last stage on roads: distances between users, and every table that RoadLayout names.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/distances/known_pairs.h"
#include "engine/src/load/hierarchy/contraction.h"
#include "kith/index_options.h"
#include "kith/storage/page_file.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/manifest.h"
#include "storage/src/layout/roads/road_layout.h"

namespace kith {

struct RoadOptions {
  /// As given to the Snapper. Points that queries name are held to it too.
  double snap_limit = kInfinity;
  /// The most that the pair table may take. By default it grows with friendships and visits.
  std::optional<uint64_t> pair_table_bytes;
  KnownPairs known;
  /// The same for the work of measuring it, as in PairAllowance.
  std::optional<uint64_t> pair_table_routes;
};

struct StoredRoads {
  RoadLayout layout;
  /// By arc of the social graph: the two friends' distance has this code or a higher one.
  std::vector<DistanceCode> least_distances;
  /// By user, then pivot, of which there are layout.pivots: the mean distance to that pivot.
  std::vector<DistanceCode> pivot_codes;
  std::vector<PlaceId> pivot_places;
  /// Each only if the options ask for it.
  std::optional<RoadGraphLayout> graph;
  std::optional<PlacePivotLayout> place_pivots;
};

/// Takes the network in its final order, with truss numbers. Reports the stages "road pivots",
/// "pair distances" and "road pages".
StoredRoads store_roads(const Network& network, const RoadHierarchy& hierarchy,
                        const RoadOptions& options, const IndexOptions& pivot_options,
                        const Workers& workers, storage::PageWriter& file);

}  // namespace kith
