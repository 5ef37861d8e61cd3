#include "tools/formats/src/page/page_roads.h"

#include <algorithm>
#include <cmath>

#include "tools/formats/command_formats.h"
#include "tools/formats/src/answer/whereabouts.h"

namespace kith {
namespace formats {
namespace {

/// About 1.5 MB of a page.
constexpr size_t kMostRoadsDrawn = 50'000;
constexpr double kFinestShareOfReach = 1e-5;
constexpr double kLeastShareOfReach = 1e-3;

}  // namespace

Point MapGrid::position(Point point) const {
  const Point lengths = unit_lengths(origin, on_globe);
  return {(beside(origin, point, on_globe).x - origin.x) * lengths.x / step,
          (point.y - origin.y) * lengths.y / step};
}

void MapGrid::write_coordinates(JsonWriter& json, Point point) const {
  const Point at = position(point);
  json.value(std::round(at.x)).value(std::round(at.y));
}

void MapGrid::write_fields(JsonWriter& json) const {
  const Point lengths = unit_lengths(origin, on_globe);
  json.field("origin", std::vector{origin.x, origin.y});
  json.field("perStep", std::vector{step / lengths.x, step / lengths.y});
}

void MapGrid::write_roads(JsonWriter& json, const Roads& roads) const {
  json.key("roads").array(roads, [&](const auto& road) {
    write_coordinates(json, road.first);
    write_coordinates(json, road.second);
  });
}

Roads roads_around(const Database& database, Point centre, double& reach, double least) {
  const auto [x, y] = centre;
  const Point lengths = unit_lengths(centre, database.info().on_globe);
  for (;; reach *= 0.7) {
    const Point half{reach / lengths.x, reach / lengths.y};
    Roads roads =
        database.roads_within({x - half.x, y - half.y}, {x + half.x, y + half.y}, kMostRoadsDrawn);
    if (roads.size() < kMostRoadsDrawn || !(reach > least)) return roads;
  }
}

}  // namespace formats

std::string format_live_roads(const Database& database, std::optional<Point> centre, double reach) {
  using namespace formats;
  const bool on_globe = database.info().on_globe;
  Roads roads;
  if (centre) {
    roads = roads_around(database, *centre, reach, reach * kLeastShareOfReach);
  } else {
    const Point corner = on_globe ? Point{180, 90} : Point{1e300, 1e300};
    roads = database.roads_within({-corner.x, -corner.y}, corner, kMostRoadsDrawn);
    std::vector<Checkin> ends;
    for (const auto& [from, to] : roads) ends.push_back({beside(roads[0].first, from, on_globe)});
    centre = ends.empty() ? Point() : quantile_point(ends, 0.5);
    reach = 0;
    for (const auto& [from, to] : roads) {
      for (const Point end : {from, to}) {
        const Point away = MapGrid{*centre, 1, on_globe}.position(end);
        reach = std::max({reach, std::abs(away.x), std::abs(away.y)});
      }
    }
  }
  const MapGrid grid{*centre, reach > 0 ? reach * kFinestShareOfReach : 1, on_globe};
  return json_line([&](JsonWriter& json) {
    grid.write_fields(json.field("step", grid.step).field("reach", reach));
    grid.write_roads(json, roads);
  });
}

}  // namespace kith
