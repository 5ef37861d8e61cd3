#include "tools/formats/src/page/page_map.h"

#include <algorithm>
#include <cmath>

#include "tools/formats/src/answer/places.h"

namespace kith::formats {
namespace {

/// About 1.5 MB of the page.
constexpr size_t kMostRoadsDrawn = 50'000;
/// The first view leaves out this share of the visits on each side: a few are always far away.
constexpr double kOutlyingShare = 0.04;
constexpr double kStepsInReach = 10'000;
constexpr double kLeastReachMetres = 300;

/// A flat view around a point.
struct MapFrame {
  bool on_globe = false;
  Point centre;
  /// Half the first view's width and height, in metres or planar units.
  Point reach;
  /// The reach that takes in every check-in.
  double whole_reach = 0;

  double step() const { return std::max(reach.x, reach.y) / kStepsInReach; }

  Point offset(Point point) const {
    const Point lengths = unit_lengths(centre, on_globe);
    return {(beside(centre, point, on_globe).x - centre.x) * lengths.x,
            (point.y - centre.y) * lengths.y};
  }

  void write(JsonWriter& json, Point point) const {
    const Point from_centre = offset(point);
    json.value(std::round(from_centre.x / step())).value(std::round(from_centre.y / step()));
  }
};

MapFrame frame_around(std::vector<Checkin> visits, bool on_globe) {
  const Point first = visits.front().point;
  for (Checkin& visit : visits) visit.point = beside(first, visit.point, on_globe);
  const Point low = quantile_point(visits, kOutlyingShare);
  const Point high = quantile_point(visits, 1 - kOutlyingShare);
  MapFrame frame{on_globe, {(low.x + high.x) / 2, (low.y + high.y) / 2}};
  for (const Checkin& visit : visits) {
    const Point offset = frame.offset(visit.point);
    frame.whole_reach = std::max({frame.whole_reach, std::abs(offset.x), std::abs(offset.y)});
  }
  // Planar data has no scale of its own but the spread of its points.
  const double least_planar = frame.whole_reach > 0 ? frame.whole_reach / 20 : 1;
  const double least = on_globe ? kLeastReachMetres : least_planar;
  frame.reach = {std::max(frame.offset(high).x, least), std::max(frame.offset(high).y, least)};
  return frame;
}

/// The roads of the widest square around the centre that holds few enough.
std::vector<std::pair<Point, Point>> roads_to_draw(const Database& database,
                                                   const MapFrame& frame) {
  const Point lengths = unit_lengths(frame.centre, frame.on_globe);
  const double first_view = std::max(frame.reach.x, frame.reach.y);
  for (double reach = std::max(1.2 * frame.whole_reach, 4 * first_view);; reach *= 0.7) {
    const Point half{reach / lengths.x, reach / lengths.y};
    auto roads =
        database.roads_within({frame.centre.x - half.x, frame.centre.y - half.y},
                              {frame.centre.x + half.x, frame.centre.y + half.y}, kMostRoadsDrawn);
    if (roads.size() < kMostRoadsDrawn || !(reach > first_view / 8)) return roads;
  }
}

}  // namespace

void write_page_map(JsonWriter& json, const Database& database,
                    std::span<const std::string> users) {
  std::vector<std::vector<Checkin>> by_user;
  std::vector<Checkin> all;
  for (const std::string& user : users) {
    const std::vector<Checkin>& checkins = by_user.emplace_back(database.checkins(user));
    all.insert(all.end(), checkins.begin(), checkins.end());
  }
  if (all.empty()) {
    json.raw("null");
    return;
  }
  const MapFrame frame = frame_around(std::move(all), database.info().on_globe);
  json.object([&] {
    json.field("step", frame.step());
    json.field("reach", std::vector{frame.reach.x / frame.step(), frame.reach.y / frame.step()});
    json.key("roads").array(roads_to_draw(database, frame), [&](const auto& road) {
      frame.write(json, road.first);
      frame.write(json, road.second);
    });
    json.key("users").objects(by_user, [&](const std::vector<Checkin>& checkins) {
      if (const auto place = usual_place(checkins, frame.on_globe)) {
        json.key("place").array([&] { frame.write(json, *place); });
      }
      json.key("checkins").array(checkins, [&](const Checkin& checkin) {
        json.array([&] {
          frame.write(json, checkin.point);
          json.value(checkin.count);
        });
      });
    });
  });
}

}  // namespace kith::formats
