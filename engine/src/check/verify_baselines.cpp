#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "engine/src/check/verify.h"
#include "query/src/roads/mean_distances.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/roads/hierarchy.h"
#include "storage/src/layout/roads/road_graph.h"
#include "storage/src/layout/roads/road_map.h"

namespace kith {
namespace {

void verify_road_graph(Reader& reader, Budget& budget) {
  const RoadLayout& layout = reader.manifest.roads;
  MapReader map(reader);
  RoadNetwork roads{.nodes = std::vector<Point>(layout.nodes), .cost = layout.journeys.cost};
  for (uint32_t tile = 0; tile < map.tile_count(); ++tile) {
    for (const Road& road : map.tile(tile)) roads.roads.push_back(road);
  }
  const Lists<RoadArc> expected = road_arcs_of(roads);
  RoadGraphReader graph(reader);
  for (uint32_t node = 0; node < expected.size(); ++node) {
    budget.watch(500);
    if (graph.node_at(map.node(RoadNodeId{node}).address) != node ||
        !std::ranges::equal(graph.arcs(node), expected[node])) {
      storage::throw_malformed(fmt::format("node {} of the road graph is not the map's", node));
    }
  }
}

/// Measures a sample again, as the check of the pair table does.
void verify_place_pivots(Reader& reader, Budget& budget, const storage::FixedTable& table) {
  constexpr uint32_t kSampledPlaces = 256;
  const RoadLayout& layout = reader.manifest.roads;
  const std::vector<PlaceId> pivots =
      reader.manifest.road_pivots.value_or(RoadPivotPlaces{}).places;
  require_sound(pivots.size() == layout.pivots && table.records == layout.spots.records &&
                    table.record_size == pivots.size() * sizeof(DistanceCode),
                "the places' distances are not for its places and pivots");
  CheckinReader checkins(reader);
  VisitWeights points;
  for (const PlaceId pivot : pivots) points.add_point(checkins.spot(pivot));
  std::vector<Trip> trips;
  std::vector<DistanceCode> codes;
  for (uint32_t place = 0; place < table.records; place += table.records / kSampledPlaces + 1) {
    const uint32_t target = points.add_point(checkins.spot(PlaceId{place}));
    storage::ByteReader in(table.read(reader.pages, place));
    for (uint32_t pivot = 0; pivot < pivots.size(); ++pivot) {
      trips.push_back({pivot, target});
      codes.push_back(in.fixed<DistanceCode>());
    }
  }
  HierarchyReader hierarchy(reader);
  const std::vector<double> exact = mean_distances(points, trips, kInfinity, hierarchy, budget);
  for (size_t trip = 0; trip < trips.size(); ++trip) {
    require_sound(is_code_of(layout.scale, codes[trip], exact[trip]),
                  "a place's distance to a pivot disagrees with the roads");
  }
}

}  // namespace

void verify_baselines(Reader& reader, Budget& budget) {
  if (reader.manifest.road_graph) verify_road_graph(reader, budget);
  if (const auto& table = reader.manifest.place_pivots) {
    verify_place_pivots(reader, budget, table->codes);
  }
}

}  // namespace kith
