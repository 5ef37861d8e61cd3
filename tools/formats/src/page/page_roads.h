// Positions and roads as a page takes them.
#pragma once

#include <utility>
#include <vector>

#include "kith/database.h"
#include "tools/formats/src/text/json_writer.h"

namespace kith::formats {

using Roads = std::vector<std::pair<Point, Point>>;

/// A position is a whole number of steps east of the origin, and one north of it.
struct MapGrid {
  Point origin;
  /// In metres or planar units.
  double step = 1;
  bool on_globe = false;

  /// Not yet rounded.
  Point position(Point point) const;
  void write_coordinates(JsonWriter& json, Point point) const;
  /// "origin" and "perStep", both as x and y.
  void write_fields(JsonWriter& json) const;
  /// The field "roads", with four numbers for each.
  void write_roads(JsonWriter& json, const Roads& roads) const;
};

/// The roads of the widest square around `centre` that holds few enough to draw. It lowers `reach`
/// to half that square's side, but not far below `least`.
Roads roads_around(const Database& database, Point centre, double& reach, double least);

}  // namespace kith::formats
