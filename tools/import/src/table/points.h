#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/src/ingest/degrees.h"
#include "tools/import/src/table/table.h"

namespace kith::input {

inline bool has_points(const Shape& shape) {
  return shape.has(Role::Lat) || shape.has(Role::X) || shape.has(Role::Geometry);
}

/// The points of the shape's first rows, as x and y or lon and lat are written.
std::vector<Point> sample_points(const Shape& shape);
/// Whether more than half of them are a longitude and a latitude.
bool mostly_on_globe(const std::vector<Point>& points);
/// As DegreesTally judges the shape's first points.
bool could_be_degrees(const Shape& shape);

/// Reads the point in each row of check-ins, venues or road nodes.
class PointReader {
 public:
  PointReader(Table& table, bool on_globe);

  /// Whether the row leaves its point out.
  bool is_missing() const;
  Point read();

 private:
  Table& table_;
  bool on_globe_;
  bool east_to_360_ = false;
  std::optional<size_t> geometry_;
  size_t x_ = 0;
  size_t y_ = 0;
  double per_unit_ = 1;
  NumberReader::Size size_;
  std::vector<Point> parsed_;
};

}  // namespace kith::input
