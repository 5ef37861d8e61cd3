// The page's map. Positions are whole numbers of a step, east and north of the map's centre. The
// frame depends only on what is drawn, so it gives away nothing about hidden check-ins.
#pragma once

#include <map>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "tools/formats/src/answer/whereabouts.h"

namespace kith::formats {

/// What a map shows of one community.
struct MapMarks {
  /// The check-ins of each member, which are none unless places are revealed.
  std::vector<std::vector<VenueVisit>> visitors;
  SharedSquares shared;
  std::vector<MeetingPlace> meet;

  /// All of them, each weighted by how much it matters to the first view.
  std::vector<Checkin> points() const;
};

class PageMap {
 public:
  /// It covers all the communities. The query must have a place, or one of them a point.
  PageMap(const Results& results, std::span<const MapMarks> communities);

  /// The fields "view", "visitors" and "squares" of one of them.
  void write_community_fields(JsonWriter& json, const MapMarks& marks) const;
  void write_position(JsonWriter& json, Point point) const;
  /// What they share: the roads, the venues, and the query's place.
  void write(JsonWriter& json) const;

 private:
  /// A first view of some points.
  struct Frame {
    Point centre;
    /// Half its width and height, in metres or planar units.
    Point reach;
    /// The reach that takes in every point.
    double whole_reach = 0;
  };

  Point offset(Point centre, Point point) const;
  /// If the query has a place, the frame is around that.
  Frame frame_around(std::vector<Checkin> points) const;
  /// The query's `within` as a length, or 0.
  double radius() const;
  void write_coordinates(JsonWriter& json, Point point) const;
  void write_view(JsonWriter& json, const Frame& frame) const;
  std::vector<std::pair<Point, Point>> roads_to_draw() const;

  const Database& database_;
  const Query& query_;
  const Info& info_;
  Frame frame_;
  double step_ = 0;
  /// By point and name: the venue's number on the page.
  std::map<std::tuple<double, double, std::string>, size_t> venues_;
};

}  // namespace kith::formats
