#include <algorithm>
#include <cmath>
#include <utility>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/table.h"

namespace kith::input {
namespace {

constexpr Flaw kLatitudePast90{
    "a latitude past 90", "Latitude and longitude may be swapped: `column` says which is which"};
constexpr Flaw kLongitudePast180{"a longitude past 180",
                                 "If these are no degrees, use `coordinates=planar`"};
constexpr Flaw kHugeCoordinate{"a coordinate past 1e15"};
constexpr Flaw kNotAPoint{"the geometry is not a POINT in WKT or WKB"};

std::pair<size_t, size_t> axis_columns(const Shape& shape) {
  const bool named = shape.has(Role::Lat);
  return {shape.columns.at(named ? Role::Lon : Role::X),
          shape.columns.at(named ? Role::Lat : Role::Y)};
}

/// Maps of the Pacific count longitude from 0 to 360. A few values past 180 are only bad rows.
bool counts_east_to_360(const Shape& shape) {
  if (!shape.has(Role::Lon)) return false;
  const std::vector<Point> points = sample_points(shape);
  const auto past_180 = std::ranges::count_if(points, [](Point p) { return p.x > 180; });
  return past_180 > 1 && past_180 * 10 >= std::ssize(points) &&
         std::ranges::all_of(points, [](Point p) { return p.x >= 0 && p.x <= 360; });
}

}  // namespace

std::vector<Point> sample_points(const Shape& shape) {
  std::vector<Point> points;
  if (const auto geometry = shape.column(Role::Geometry)) {
    std::vector<Point> parsed;
    for (const std::string_view cell : shape.sample.column(*geometry)) {
      if (parse_wkt(cell, parsed) && parsed.size() == 1) points.push_back(parsed[0]);
    }
    return points;
  }
  const auto [x_column, y_column] = axis_columns(shape);
  for (const Cells& row : shape.sample.rows) {
    if (row.size() <= std::max(x_column, y_column)) continue;
    const auto x = any_number(row[x_column]);
    const auto y = any_number(row[y_column]);
    if (x && y) points.push_back({*x, *y});
  }
  return points;
}

bool mostly_on_globe(const std::vector<Point>& points) {
  return std::ranges::count_if(points, is_on_globe) * 2 > std::ssize(points);
}

bool could_be_degrees(const Shape& shape) {
  DegreesTally tally;
  for (const Point point : sample_points(shape)) tally.add(point);
  return tally.could_be_degrees();
}

PointReader::PointReader(Table& table, bool on_globe)
    : table_(table),
      on_globe_(on_globe),
      geometry_(table.shape().column(Role::Geometry)),
      size_(on_globe ? NumberReader::Size::Small : NumberReader::Size::Any) {
  x_ = y_ = geometry_.value_or(0);
  if (geometry_) return;
  const Shape& shape = table.shape();
  std::tie(x_, y_) = axis_columns(shape);
  // The clean layout has lat before lon, but x before y.
  if (on_globe && shape.format == Format::Bare && !shape.has(Role::Lat)) std::swap(x_, y_);
  if (on_globe && shape.format == Format::Dimacs) per_unit_ = 1e6;
  east_to_360_ = on_globe && counts_east_to_360(shape);
  if (east_to_360_) table.note("The longitudes in {} run from 0 to 360.", quote(shape.name_of(x_)));
  table.use(x_, on_globe ? "lon" : "x");
  table.use(y_, on_globe ? "lat" : "y");
  table.expect_numbers(x_, size_);
  table.expect_numbers(y_, size_);
}

bool PointReader::is_missing() const {
  return geometry_ ? table_.lacks(*geometry_) : table_.lacks(x_) && table_.lacks(y_);
}

Point PointReader::read() {
  const auto axis = [&](size_t column) {
    const std::optional<double> value = table_.number_in(column, size_);
    return (value ? *value : table_.number("", size_)) / per_unit_;
  };
  Point point;
  if (!geometry_) {
    point.y = axis(y_);
    point.x = axis(x_);
    if (east_to_360_ && point.x > 180 && point.x <= 360) point.x -= 360;
  } else if (table_.geometry(*geometry_, parsed_) && parsed_.size() == 1) {
    point = parsed_[0];
  } else {
    table_.reject(kNotAPoint, *geometry_);
  }
  if (on_globe_ && std::abs(point.y) > 90) table_.reject(kLatitudePast90, y_);
  if (on_globe_ && std::abs(point.x) > 180) table_.reject(kLongitudePast180, x_);
  if (std::abs(point.x) > kMaxMagnitude) table_.reject(kHugeCoordinate, x_);
  if (std::abs(point.y) > kMaxMagnitude) table_.reject(kHugeCoordinate, y_);
  return point;
}

}  // namespace kith::input
