#include "engine/src/database/database_state.h"
#include "storage/src/layout/roads/road_map.h"

namespace kith {

std::vector<std::pair<Point, Point>> Database::roads_within(Point low, Point high,
                                                            size_t most) const {
  if (!(low.x <= high.x && low.y <= high.y)) {
    throw Error(ErrorKind::InvalidArgument, "a box's low corner must not be past its high one");
  }
  return state_->read([&](Reader& reader) {
    std::vector<std::pair<Point, Point>> roads;
    for (const Segment& road : MapReader(reader).roads_within({low, high}, most)) {
      roads.emplace_back(road.from, road.to);
    }
    return roads;
  });
}

}  // namespace kith
