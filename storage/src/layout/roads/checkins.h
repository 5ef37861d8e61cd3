// Check-ins: each user's visits to places, and each place twice, as a spot on the roads for
// distances and as the point that was loaded.
//
//   visits = (gap to the place before * 2 + whether a count follows, [count])...
//   spot   = a, b (4 bytes each), along (8), the road's cost (4), [its cost back (4)]
//   point  = x, y (8 bytes each)
//
// The cost back is there if roads have directions. With no roads, the points serve as the spots.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/model/upward_arcs.h"
#include "storage/src/layout/reader.h"

namespace kith {

storage::RecordTable write_visits(storage::PageWriter& file, const Lists<Visit>& visits);
/// `names` maps each road node to its name in the hierarchy: a rank in memory, an address in pages.
Spot spot_on(const RoadNetwork& roads, const Place& place, std::span<const uint32_t> names);
storage::FixedTable write_spots(storage::PageWriter& file, std::span<const Place> places,
                                const RoadNetwork& roads, std::span<const uint32_t> addresses);
storage::FixedTable write_place_points(storage::PageWriter& file, std::span<const Place> places);

struct VisitedPoint {
  Point point;  ///< As it was loaded.
  uint32_t count = 0;
};

/// Cheapest in ascending order of user, and of place.
class CheckinReader {
 public:
  explicit CheckinReader(Reader& reader)
      : reader_(reader),
        layout_(reader.manifest.roads),
        pages_(reader.pages),
        visits_(pages_, layout_.visits) {}

  /// Ascending by place, and valid until the next call. Until a compaction, a point may have two
  /// places: one for the check-ins that were loaded, and one for those that were added.
  std::span<const Visit> visits(UserId user);
  /// The same without the changes. The stored distances were computed from these.
  std::span<const Visit> loaded_visits(UserId user);
  Spot spot(PlaceId place);
  Point point(PlaceId place);
  /// The points that the user visited, with the counts at equal points added up.
  std::vector<VisitedPoint> points(UserId user);

 private:
  bool is_new(PlaceId place) const {
    return reader_.overlay != nullptr && number(place) >= layout_.spots.records;
  }
  Spot loaded_spot(PlaceId place);

  Reader& reader_;
  const RoadLayout& layout_;
  storage::PageReader& pages_;
  storage::RecordCursor visits_;
  std::vector<Visit> decoded_;
};

}  // namespace kith
