#include "engine/src/load/distances/store_roads.h"

#include <algorithm>
#include <utility>

#include "engine/src/load/distances/pair_table.h"
#include "engine/src/load/distances/road_meter.h"
#include "engine/src/load/distances/road_pivots.h"
#include "engine/src/load/places/places.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/roads/hierarchy.h"
#include "storage/src/layout/roads/pivot_vectors.h"
#include "storage/src/layout/roads/road_graph.h"
#include "storage/src/layout/roads/road_map.h"

namespace kith {
namespace {

PairAllowance pair_allowance(const Network& network, const RoadOptions& options) {
  // A few seconds' work, which is more than a city's network needs.
  constexpr uint64_t kRoutesPerTable = 2'500'000'000;
  // About as long as the rest of the load takes for each.
  constexpr uint64_t kRoutesPerArcOrVisit = 800;
  const uint64_t arcs = network.social.friends.items.size();
  const uint64_t visits = network.visits.items.size();
  // About the least text that the friendships and check-ins can have come from.
  const uint64_t bytes = 8 * arcs + 14 * visits;
  return {options.pair_table_bytes.value_or(bytes),
          options.pair_table_routes.value_or(
              std::max(kRoutesPerTable, kRoutesPerArcOrVisit * (arcs + visits)))};
}

/// By road node.
std::vector<uint32_t> addresses_in(const RoadHierarchy& hierarchy) {
  std::vector<uint32_t> addresses = hierarchy.rank;
  for (uint32_t& address : addresses)
    address = static_cast<uint32_t>(hierarchy_address(hierarchy.arcs, address));
  return addresses;
}

void write_road_pages(const Network& network, const RoadHierarchy& hierarchy,
                      const Workers& workers, storage::PageWriter& file, RoadLayout& layout) {
  workers.report("road pages", 0);
  layout.hierarchy = write_hierarchy(file, hierarchy.arcs);
  const std::vector<uint32_t> addresses = addresses_in(hierarchy);
  workers.report("road pages", 0.3);
  layout.visits = write_visits(file, network.visits);
  if (layout.roads > 0) layout.spots = write_spots(file, network.places, network.roads, addresses);
  layout.place_points = write_place_points(file, network.places);
  if (layout.roads == 0) layout.spots = layout.place_points;
  workers.report("road pages", 0.6);
  layout.map = write_map(file, network.roads, find_parts(network.roads).takes_checkins, addresses);
  workers.report("road pages", 1);
}

}  // namespace

StoredRoads store_roads(const Network& network, const RoadHierarchy& hierarchy,
                        const RoadOptions& options, const IndexOptions& pivot_options,
                        const Workers& workers, storage::PageWriter& file) {
  const RoadMeter meter(network, hierarchy);
  RoadLayout layout{.on_globe = network.roads.on_globe,
                    .nodes = network.roads.nodes.size(),
                    .roads = network.roads.roads.size(),
                    .snap_limit = options.snap_limit,
                    .scale = meter.scale(),
                    .journeys = journeys_of(network.roads)};
  for (const Visit& visit : network.visits.items) layout.checkins += visit.count;

  workers.report("road pivots", 0);
  std::vector<PlaceId> places = choose_road_pivots(meter, pivot_options, workers);
  PivotDistances pivots = measure_to_pivots(meter, places, workers);
  layout.pivots = static_cast<uint32_t>(pivots.pivots);
  layout.pivot_vectors = write_pivot_vectors(file, pivots.pivots, pivots.codes);
  workers.report("road pivots", 1);

  workers.report("pair distances", 0);
  PairTable pairs = write_pair_table(meter, pivots, pair_allowance(network, options), workers, file,
                                     options.known);
  layout.pair_rows = std::move(pairs.rows);
  layout.pairs = pairs.pairs;
  layout.reach = pairs.reach;

  write_road_pages(network, hierarchy, workers, file, layout);
  StoredRoads stored{std::move(layout), std::move(pairs.least_distances), std::move(pivots.codes),
                     std::move(places)};
  if (pivot_options.baselines && meter.has_roads()) {
    stored.graph = write_road_graph(file, network.roads, addresses_in(hierarchy));
  }
  if (pivot_options.checkin_bounds && !stored.pivot_places.empty()) {
    stored.place_pivots = write_place_pivots(meter, stored.pivot_places, workers, file);
  }
  return stored;
}

}  // namespace kith
