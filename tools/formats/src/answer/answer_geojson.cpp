// Members, ties, squares and places as GeoJSON (RFC 7946). Each feature's `kind` says which it is.
#include <array>
#include <cmath>

#include "tools/formats/src/answer/whereabouts.h"

namespace kith::formats {
namespace {

void write_position(JsonWriter& json, Point point) {
  json.array([&] { json.value(point.x).value(point.y); });
}

// Each write_geometry() writes the fields of a geometry.
void write_geometry(JsonWriter& json, Point point) {
  write_position(json.field("type", "Point").key("coordinates"), point);
}

void write_line(JsonWriter& json, Point from, Point to) {
  json.array([&] {
    write_position(json, from);
    write_position(json, to);
  });
}

struct Line {
  Point from;
  Point to;
  bool on_globe = false;
};

/// The RFC wants a line that crosses the 180th meridian cut in two there.
void write_geometry(JsonWriter& json, const Line& line) {
  const Point onward = beside(line.from, line.to, line.on_globe);
  if (std::abs(onward.x) <= 180 || !line.on_globe) {
    write_line(json.field("type", "LineString").key("coordinates"), line.from, onward);
    return;
  }
  const double edge = std::copysign(180, onward.x);
  const double y =
      std::lerp(line.from.y, line.to.y, (edge - line.from.x) / (onward.x - line.from.x));
  json.field("type", "MultiLineString").key("coordinates").array([&] {
    write_line(json, line.from, {edge, y});
    write_line(json, {-edge, y}, line.to);
  });
}

void write_geometry(JsonWriter& json, const Square& square) {
  json.field("type", "Polygon").key("coordinates").array([&] {
    constexpr auto kRing =
        std::to_array<Point>({{-0.5, -0.5}, {0.5, -0.5}, {0.5, 0.5}, {-0.5, 0.5}, {-0.5, -0.5}});
    json.array(kRing, [&](Point corner) {
      write_position(json, {square.middle.x + corner.x * square.size.x,
                            square.middle.y + corner.y * square.size.y});
    });
  });
}

template <typename Row>
void write_row_fields(JsonWriter& json, const std::vector<Column<Row>>& columns,
                      const Result& result, const Row& row) {
  for (const Column<Row>& column : columns) {
    const std::string cell = column.cell(result, row);
    json.key(column.name);
    column.type == CellType::Text ? json.value(cell) : json.raw(cell.empty() ? "null" : cell);
  }
}

/// A `group` of 0 is left out, and a shape that is not `placed` has no geometry.
template <typename Shape, typename Properties>
void write_feature(JsonWriter& json, const char* kind, size_t group, const Shape& shape,
                   bool placed, const Properties& write_properties) {
  json.object([&] {
    json.field("type", "Feature").key("geometry");
    placed ? json.object([&] { write_geometry(json, shape); }) : json.raw("null");
    json.key("properties").object([&] {
      json.field("kind", kind);
      if (group > 0) json.field("group", group);
      write_properties();
    });
  });
}

void write_members_and_ties(JsonWriter& json, const Result& result,
                            const std::vector<Column<MemberFit>>& members, bool on_globe) {
  const std::vector<MemberFit> fits = member_fits(result);
  for (const MemberFit& fit : fits) {
    write_feature(json, "member", 0, fit.usual_place.value_or(Point{}), fit.usual_place.has_value(),
                  [&] { write_row_fields(json, members, result, fit); });
  }
  const std::vector<Column<Details::Tie>> ties = tie_columns();
  for (const Details::Tie& tie : ties_of(result.answer)) {
    const std::optional<Point>& from = fits[tie.a].usual_place;
    const std::optional<Point>& to = fits[tie.b].usual_place;
    const Line line{from.value_or(Point{}), to.value_or(Point{}), on_globe};
    write_feature(json, "tie", result.group, line, from && to,
                  [&] { write_row_fields(json, ties, result, tie); });
  }
}

void write_places(JsonWriter& json, const Result& result) {
  for (const std::string& member : result.answer.members) {
    for (const Checkin& checkin : shown_visits(result, member)) {
      write_feature(json, "checkin", result.group, checkin.point, true,
                    [&] { json.field("member", member).field("count", checkin.count); });
    }
  }
  for (const SharedSquares::Shared& square : shared_squares(result).squares) {
    write_feature(json, "square", result.group, square, true,
                  [&] { json.field("members", square.members); });
  }
  if (!result.answer.meet) return;
  for (uint64_t rank = 0; const MeetingPlace& place : *result.answer.meet) {
    write_feature(json, "meet", result.group, place.point, true, [&] {
      json.field("rank", ++rank).field("venue", place.venue.id).field("name", place.venue.name);
      json.field("category", place.venue.category).field("farthest", place.farthest);
    });
  }
}

}  // namespace

std::string as_geojson(const Results& results) {
  const Query& query = results.query;
  const std::vector<Column<MemberFit>> members = member_columns(results);
  return json_line([&](JsonWriter& json) {
    json.field("type", "FeatureCollection");
    if (!results.info.on_globe) json.field("planar", true);
    if (results.style.blur) json.field("blur", results.style.blur->value);
    json.key("query").raw(to_json(query, &results.database));
    if (results.groups != nullptr) {
      write_groups_fields(json, results);
    } else {
      json.key("answer").object(
          [&] { write_answer_fields(json, results[0], results.style.matrices); });
    }
    json.key("features").array([&] {
      for (const Result& result : results.each()) {
        write_members_and_ties(json, result, members, results.info.on_globe);
        write_places(json, result);
      }
      if (!query.near) return;
      write_feature(json, "near", 0, *query.near, true,
                    [&] { json.field("within", query.within); });
    });
  });
}

}  // namespace kith::formats
