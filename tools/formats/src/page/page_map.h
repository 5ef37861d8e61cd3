// The page's map. Positions are whole numbers of a step, east and north of the map's centre.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "kith/database.h"
#include "tools/formats/src/text/json_writer.h"

namespace kith::formats {

class PageMap {
 public:
  /// The check-ins of each of a community's members.
  using Visitors = std::vector<std::vector<VenueVisit>>;

  /// It covers all the communities, of which at least one must have a check-in.
  PageMap(const Database& database, std::span<const Visitors> communities);

  /// The fields "view" and "visitors" of one of them.
  void write_community_fields(JsonWriter& json, const Visitors& visitors) const;
  void write_position(JsonWriter& json, Point point) const;
  /// What they share: the roads, the venues, and the query's place.
  void write(JsonWriter& json, const Query& query) const;

 private:
  /// A first view of some check-ins.
  struct Frame {
    Point centre;
    /// Half its width and height, in metres or planar units.
    Point reach;
    /// The reach that takes in every check-in.
    double whole_reach = 0;
  };

  Point offset(Point centre, Point point) const;
  Frame frame_around(std::vector<Checkin> visits) const;
  void write_coordinates(JsonWriter& json, Point point) const;
  void write_view(JsonWriter& json, const Frame& frame) const;
  std::vector<std::pair<Point, Point>> roads_to_draw() const;

  const Database& database_;
  Info info_;
  Frame frame_;
  double step_ = 0;
  /// By point and name: the venue's number on the page.
  std::map<std::tuple<double, double, std::string>, size_t> venues_;
};

}  // namespace kith::formats
