#include "tools/formats/src/page/page_map.h"

#include <algorithm>
#include <cmath>

#include "tools/formats/src/answer/answer_tables.h"
#include "tools/formats/src/answer/places.h"

namespace kith::formats {
namespace {

/// About 1.5 MB of the page.
constexpr size_t kMostRoadsDrawn = 50'000;
/// The first view leaves out this share of the visits on each side: a few are always far away.
constexpr double kOutlyingShare = 0.04;
constexpr double kStepsInReach = 10'000;
constexpr double kLeastReachMetres = 300;

std::tuple<double, double, std::string> venue_key(const VenueVisit& visit) {
  return {visit.point.x, visit.point.y, venue_text(visit.venue)};
}

void append_checkins(std::vector<Checkin>& all, const PageMap::Visitors& visitors) {
  for (const auto& visits : visitors) all.insert(all.end(), visits.begin(), visits.end());
}

}  // namespace

PageMap::PageMap(const Database& database, std::span<const Visitors> communities)
    : database_(database), info_(database.info()) {
  std::vector<Checkin> all;
  for (const Visitors& visitors : communities) {
    append_checkins(all, visitors);
    for (const auto& visits : visitors) {
      for (const VenueVisit& visit : visits) venues_[venue_key(visit)];
    }
  }
  for (size_t next = 0; auto& [key, number] : venues_) number = next++;
  frame_ = frame_around(std::move(all));
  // Groups that lie far apart must each keep their own detail.
  step_ = std::max(frame_.reach.x, frame_.reach.y) / kStepsInReach;
  if (info_.on_globe && communities.size() > 1) step_ = std::min(step_, 2.0);
}

Point PageMap::offset(Point centre, Point point) const {
  const Point lengths = unit_lengths(centre, info_.on_globe);
  return {(beside(centre, point, info_.on_globe).x - centre.x) * lengths.x,
          (point.y - centre.y) * lengths.y};
}

PageMap::Frame PageMap::frame_around(std::vector<Checkin> visits) const {
  const Point first = visits.front().point;
  for (Checkin& visit : visits) visit.point = beside(first, visit.point, info_.on_globe);
  const Point low = quantile_point(visits, kOutlyingShare);
  const Point high = quantile_point(visits, 1 - kOutlyingShare);
  Frame frame{{(low.x + high.x) / 2, (low.y + high.y) / 2}};
  for (const Checkin& visit : visits) {
    const Point away = offset(frame.centre, visit.point);
    frame.whole_reach = std::max({frame.whole_reach, std::abs(away.x), std::abs(away.y)});
  }
  // Planar data has no scale of its own but the spread of its points.
  const double least_planar = frame.whole_reach > 0 ? frame.whole_reach / 20 : 1;
  const double least = info_.on_globe ? kLeastReachMetres : least_planar;
  const Point corner = offset(frame.centre, high);
  frame.reach = {std::max(corner.x, least), std::max(corner.y, least)};
  return frame;
}

/// The roads of the widest square around the centre that holds few enough.
std::vector<std::pair<Point, Point>> PageMap::roads_to_draw() const {
  const auto [x, y] = frame_.centre;
  const Point lengths = unit_lengths(frame_.centre, info_.on_globe);
  const double first_view = std::max(frame_.reach.x, frame_.reach.y);
  for (double reach = std::max(1.2 * frame_.whole_reach, 4 * first_view);; reach *= 0.7) {
    const Point half{reach / lengths.x, reach / lengths.y};
    auto roads =
        database_.roads_within({x - half.x, y - half.y}, {x + half.x, y + half.y}, kMostRoadsDrawn);
    if (roads.size() < kMostRoadsDrawn || !(reach > first_view / 8)) return roads;
  }
}

void PageMap::write_coordinates(JsonWriter& json, Point point) const {
  const Point away = offset(frame_.centre, point);
  json.value(std::round(away.x / step_)).value(std::round(away.y / step_));
}

void PageMap::write_position(JsonWriter& json, Point point) const {
  json.array([&] { write_coordinates(json, point); });
}

void PageMap::write_view(JsonWriter& json, const Frame& frame) const {
  json.key("view").object([&] {
    write_position(json.key("centre"), frame.centre);
    json.field("reach", std::vector{frame.reach.x / step_, frame.reach.y / step_});
  });
}

void PageMap::write_community_fields(JsonWriter& json, const Visitors& visitors) const {
  std::vector<Checkin> all;
  append_checkins(all, visitors);
  if (!all.empty()) write_view(json, frame_around(std::move(all)));
  json.key("visitors").objects(visitors, [&](const std::vector<VenueVisit>& visits) {
    if (const auto place = usual_place(visits, info_.on_globe))
      write_position(json.key("place"), *place);
    json.key("checkins").array(visits, [&](const VenueVisit& visit) {
      json.array([&] { json.value(venues_.at(venue_key(visit))).value(visit.count); });
    });
  });
}

void PageMap::write(JsonWriter& json, const Query& query) const {
  json.object([&] {
    write_view(json.field("step", step_), frame_);
    json.key("roads").array(roads_to_draw(), [&](const auto& road) {
      write_coordinates(json, road.first);
      write_coordinates(json, road.second);
    });
    json.key("venues").objects(venues_, [&](const auto& venue) {
      const auto& [x, y, name] = venue.first;
      write_position(json.key("at"), {x, y});
      if (!name.empty()) json.field("name", name);
    });
    if (!query.near) return;
    json.key("near").object([&] {
      write_position(json.key("at"), *query.near);
      json.field("radius", info_.cost == RoadCost::Time ? 0 : query.within.value_or(0) / step_);
    });
  });
}

}  // namespace kith::formats
