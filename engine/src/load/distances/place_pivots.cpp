
#include <algorithm>
#include <vector>

#include "engine/src/load/distances/road_pivots.h"
#include "storage/src/layout/page_kinds.h"

namespace kith {

PlacePivotLayout write_place_pivots(const RoadMeter& meter, std::span<const PlaceId> pivots,
                                    const Workers& workers, storage::PageWriter& file) {
  constexpr size_t kPlacesAtOnce = 16'384;  // bounds the memory of one pass over the roads
  storage::FixedTableWriter table(file, page_kind::kPlacePivots,
                                  pivots.size() * sizeof(DistanceCode));
  const size_t places = meter.network().places.size();
  for (size_t first = 0; first < places; first += kPlacesAtOnce) {
    workers.check_stop();
    VisitWeights points;
    for (const PlaceId pivot : pivots) points.add_point(meter.spot_of(pivot));
    std::vector<Trip> trips;
    for (size_t place = first; place < std::min(places, first + kPlacesAtOnce); ++place) {
      const uint32_t target = points.add_point(meter.spot_of(static_cast<PlaceId>(place)));
      for (uint32_t pivot = 0; pivot < pivots.size(); ++pivot) trips.push_back({pivot, target});
    }
    Budget unlimited;
    storage::ByteWriter codes;
    for (const double distance : meter.measure(points, trips, kInfinity, unlimited)) {
      codes.fixed(meter.scale().encode(distance));
      if (codes.size() < pivots.size() * sizeof(DistanceCode)) continue;
      table.append(codes.bytes());
      codes.clear();
    }
  }
  return {table.finish()};
}

}  // namespace kith
