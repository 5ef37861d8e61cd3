// The page's map. Its frame depends only on what is drawn, so it gives away nothing about hidden
// check-ins.
#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "tools/formats/src/answer/whereabouts.h"
#include "tools/formats/src/page/page_roads.h"

namespace kith::formats {

/// What a map shows of one community.
struct MapMarks {
  /// The check-ins of each member, which are none unless places are revealed.
  std::vector<std::vector<VenueVisit>> visitors;
  SharedSquares shared;
  std::vector<MeetingPlace> meet;

  /// All of them, each weighted by how much it matters to the first view.
  std::vector<Checkin> points() const {
    std::vector<Checkin> all;
    for (const auto& visits : visitors) all.insert(all.end(), visits.begin(), visits.end());
    for (const SharedSquares::Shared& square : shared.squares) {
      for (const double side : {-1, 1}) {
        all.push_back(
            {{square.middle.x + side * square.size.x, square.middle.y + side * square.size.y},
             square.members});
      }
    }
    for (const MeetingPlace& place : meet) all.push_back({place.point, place.visitors});
    return all;
  }
};

/// The first view leaves out this share of the visits on each side: a few are always far away.
inline constexpr double kOutlyingShare = 0.04;
inline constexpr double kStepsInReach = 10'000;
inline constexpr double kLeastReachMetres = 300;
/// The first view of a query's place reaches this many times as far as its limit.
inline constexpr double kRadiiInView = 1.4;

inline std::tuple<double, double, std::string> venue_key(const VenueVisit& visit) {
  return {visit.point.x, visit.point.y, venue_text(visit.venue)};
}

class PageMap {
 public:
  /// It covers all the communities. The query must have a place, or one of them a point.
  PageMap(const Results& results, std::span<const MapMarks> communities)
      : database_(results.database), query_(results.query), info_(results.info) {
    std::vector<Checkin> all;
    for (const MapMarks& marks : communities) {
      std::ranges::copy(marks.points(), std::back_inserter(all));
      for (const auto& visits : marks.visitors) {
        for (const VenueVisit& visit : visits) venues_[venue_key(visit)];
      }
    }
    for (size_t next = 0; auto& [key, number] : venues_) number = next++;
    frame_ = frame_around(std::move(all));
    // Groups that lie far apart must each keep their own detail.
    step_ = std::max(frame_.reach.x, frame_.reach.y) / kStepsInReach;
    if (info_.on_globe && communities.size() > 1) step_ = std::min(step_, 2.0);
  }

  /// The fields "view", "visitors" and "squares" of one of them.
  void write_community_fields(JsonWriter& json, const MapMarks& marks) const {
    std::vector<Checkin> all = marks.points();
    if (!all.empty() || query_.near) write_view(json, frame_around(std::move(all)));
    json.key("squares").objects(marks.shared.squares, [&](const SharedSquares::Shared& square) {
      const Point lengths = unit_lengths(frame_.centre, info_.on_globe);
      write_position(json.key("at"), square.middle);
      json.field("size", std::vector{std::round(square.size.x * lengths.x / step_),
                                     std::round(square.size.y * lengths.y / step_)});
      json.field("members", square.members);
    });
    json.key("visitors").objects(marks.visitors, [&](const std::vector<VenueVisit>& visits) {
      if (const auto place = usual_place(visits, info_.on_globe))
        write_position(json.key("place"), *place);
      json.key("checkins").array(visits, [&](const VenueVisit& visit) {
        json.array([&] { json.value(venues_.at(venue_key(visit))).value(visit.count); });
      });
    });
  }

  void write_position(JsonWriter& json, Point point) const {
    json.array([&] { grid().write_coordinates(json, point); });
  }

  /// What they share: the roads, the venues, and the query's place. A live page fetches its roads
  /// apart, and so must know where the map lies.
  void write(JsonWriter& json, bool is_live) const {
    json.object([&] {
      write_view(json.field("step", step_), frame_);
      if (is_live) grid().write_fields(json);
      grid().write_roads(json, is_live ? Roads() : roads_to_draw());
      json.key("venues").objects(venues_, [&](const auto& venue) {
        const auto& [x, y, name] = venue.first;
        write_position(json.key("at"), {x, y});
        if (!name.empty()) json.field("name", name);
      });
      if (!query_.near) return;
      json.key("near").object([&] {
        write_position(json.key("at"), *query_.near);
        json.field("radius", radius() / step_);
      });
    });
  }

 private:
  /// A first view of some points.
  struct Frame {
    Point centre;
    /// Half its width and height, in metres or planar units.
    Point reach;
    /// The reach that takes in every point.
    double whole_reach = 0;
  };

  MapGrid grid() const { return {frame_.centre, step_, info_.on_globe}; }
  Point offset(Point centre, Point point) const {
    return MapGrid{centre, 1, info_.on_globe}.position(point);
  }

  /// If the query has a place, the frame is around that.
  Frame frame_around(std::vector<Checkin> points) const {
    if (query_.near) points.push_back({*query_.near});
    const Point first = points.back().point;
    for (Checkin& one : points) one.point = beside(first, one.point, info_.on_globe);
    const Point low = quantile_point(points, kOutlyingShare);
    const Point high = quantile_point(points, 1 - kOutlyingShare);
    Frame frame{query_.near.value_or(Point{(low.x + high.x) / 2, (low.y + high.y) / 2})};
    for (const Checkin& one : points) {
      const Point away = offset(frame.centre, one.point);
      frame.whole_reach = std::max({frame.whole_reach, std::abs(away.x), std::abs(away.y)});
    }
    // Planar data has no scale of its own but the spread of its points.
    const double least_planar = frame.whole_reach > 0 ? frame.whole_reach / 20 : 1;
    const double least = info_.on_globe ? kLeastReachMetres : least_planar;
    const Point to_low = offset(frame.centre, low);
    const Point to_high = offset(frame.centre, high);
    frame.reach = {std::max({-to_low.x, to_high.x, least}),
                   std::max({-to_low.y, to_high.y, least})};
    if (radius() > 0) {
      // A limit far past every point is no guide to where to look.
      const double around = std::max(
          std::min(kRadiiInView * radius(), 10 * std::max(frame.whole_reach, least)), least);
      frame.reach = {around, around};
    }
    return frame;
  }

  /// The query's `within` as a length, or 0.
  double radius() const {
    const double within = query_.within.value_or(0);
    return info_.cost == RoadCost::Length && std::isfinite(within) ? within : 0;
  }

  void write_view(JsonWriter& json, const Frame& frame) const {
    json.key("view").object([&] {
      write_position(json.key("centre"), frame.centre);
      json.field("reach", std::vector{frame.reach.x / step_, frame.reach.y / step_});
    });
  }

  Roads roads_to_draw() const {
    const double first_view = std::max(frame_.reach.x, frame_.reach.y);
    double reach = std::max(1.2 * frame_.whole_reach, 4 * first_view);
    return roads_around(database_, frame_.centre, reach, first_view / 8);
  }

  const Database& database_;
  const Query& query_;
  const Info& info_;
  Frame frame_;
  double step_ = 0;
  /// By point and name: the venue's number on the page.
  std::map<std::tuple<double, double, std::string>, size_t> venues_;
};

}  // namespace kith::formats
