// Members, ties, squares and places as GeoJSON (RFC 7946). Each feature's `kind` says which it is.
#include <array>
#include <cmath>

#include "tools/formats/src/answer/answer_tables.h"
#include "tools/formats/src/answer/places.h"
#include "tools/formats/src/answer/whereabouts.h"

namespace kith::formats {
namespace {

void write_position(JsonWriter& json, Point point) {
  json.array([&] { json.value(point.x).value(point.y); });
}

void write_point_geometry(JsonWriter& json, std::optional<Point> point) {
  if (!point) {
    json.raw("null");
    return;
  }
  json.object([&] { write_position(json.field("type", "Point").key("coordinates"), *point); });
}

void write_line(JsonWriter& json, Point from, Point to) {
  json.array([&] {
    write_position(json, from);
    write_position(json, to);
  });
}

/// The RFC wants a line that crosses the 180th meridian cut in two there.
void write_line_geometry(JsonWriter& json, std::optional<Point> from, std::optional<Point> to,
                         bool on_globe) {
  if (!from || !to) {
    json.raw("null");
    return;
  }
  const Point onward = beside(*from, *to, on_globe);
  json.object([&] {
    if (std::abs(onward.x) <= 180 || !on_globe) {
      write_line(json.field("type", "LineString").key("coordinates"), *from, onward);
      return;
    }
    const double edge = std::copysign(180, onward.x);
    const double y = std::lerp(from->y, to->y, (edge - from->x) / (onward.x - from->x));
    json.field("type", "MultiLineString").key("coordinates").array([&] {
      write_line(json, *from, {edge, y});
      write_line(json, {-edge, y}, *to);
    });
  });
}

void write_square_geometry(JsonWriter& json, const Square& square) {
  json.object([&] {
    json.field("type", "Polygon").key("coordinates").array([&] {
      constexpr auto kRing =
          std::to_array<Point>({{-0.5, -0.5}, {0.5, -0.5}, {0.5, 0.5}, {-0.5, 0.5}, {-0.5, -0.5}});
      json.array(kRing, [&](Point corner) {
        write_position(json, {square.middle.x + corner.x * square.size.x,
                              square.middle.y + corner.y * square.size.y});
      });
    });
  });
}

void write_row_fields(JsonWriter& json, const Table& table, size_t row) {
  for (size_t i = 0; i < table.columns.size(); ++i) {
    const Cell& cell = table.rows[row][i];
    json.key(table.columns[i].name);
    if (const auto* text = std::get_if<std::string>(&cell)) {
      json.value(*text);
    } else {
      json.raw(std::holds_alternative<std::monostate>(cell) ? "null" : cell_text(cell));
    }
  }
}

template <typename Geometry, typename Properties>
void write_feature(JsonWriter& json, const char* kind, const Geometry& write_geometry,
                   const Properties& write_properties) {
  json.object([&] {
    json.field("type", "Feature").key("geometry");
    write_geometry();
    json.key("properties").object([&] {
      json.field("kind", kind);
      write_properties();
    });
  });
}

void write_meeting_features(JsonWriter& json, const Result& result) {
  for (uint64_t rank = 0;
       const MeetingPlace& place : result.answer.meet.value_or(std::vector<MeetingPlace>())) {
    write_feature(
        json, "meet", [&] { write_point_geometry(json, place.point); },
        [&] {
          if (result.group > 0) json.field("group", result.group);
          json.field("rank", ++rank).field("venue", place.venue.id).field("name", place.venue.name);
          json.field("category", place.venue.category).field("farthest", place.farthest);
        });
  }
}

void write_features(JsonWriter& json, const Result& result, bool on_globe) {
  const Answer& answer = result.answer;
  const auto write_group = [&] {
    if (result.group > 0) json.field("group", result.group);
  };
  const std::vector<std::optional<Point>> places = usual_places(result);
  const Table members = member_table(result, places);
  for (size_t i = 0; i < members.rows.size(); ++i) {
    write_feature(
        json, "member", [&] { write_point_geometry(json, places[i]); },
        [&] { write_row_fields(json, members, i); });
  }
  const Table ties = tie_table(answer);
  for (size_t i = 0; answer.details && i < ties.rows.size(); ++i) {
    const Details::Tie tie = answer.details->ties[i];
    write_feature(
        json, "tie", [&] { write_line_geometry(json, places[tie.a], places[tie.b], on_globe); },
        [&] {
          write_group();
          write_row_fields(json, ties, i);
        });
  }
  for (const std::string& member : answer.members) {
    for (const Checkin& checkin : shown_visits(result, member)) {
      write_feature(
          json, "checkin", [&] { write_point_geometry(json, checkin.point); },
          [&] {
            write_group();
            json.field("member", member).field("count", checkin.count);
          });
    }
  }
  for (const SharedSquares::Shared& square : shared_squares(result).squares) {
    write_feature(
        json, "square", [&] { write_square_geometry(json, square); },
        [&] {
          write_group();
          json.field("members", square.members);
        });
  }
  write_meeting_features(json, result);
}

/// write_own(json) adds fields beside the features, and write_all(json, on_globe) the features.
template <typename Own, typename All>
std::string feature_collection(const Database& database, const Query& query,
                               const AnswerStyle& style, const Own& write_own,
                               const All& write_all) {
  const bool on_globe = database.info().on_globe;
  JsonWriter json;
  json.object([&] {
    json.field("type", "FeatureCollection");
    if (!on_globe) json.field("planar", true);
    if (style.blur) json.field("blur", style.blur);
    json.key("query").raw(to_json(query, &database));
    write_own(json);
    json.key("features").array([&] {
      write_all(json, on_globe);
      if (!query.near) return;
      write_feature(
          json, "near", [&] { write_point_geometry(json, query.near); },
          [&] { json.field("within", query.within); });
    });
  });
  return json.take_line();
}

}  // namespace

std::string answer_geojson(const Result& result) {
  return feature_collection(
      result.database, result.query, result.style,
      [&](JsonWriter& json) {
        json.key("answer").object(
            [&] { write_answer_fields(json, result, result.style.matrices); });
      },
      [&](JsonWriter& json, bool on_globe) { write_features(json, result, on_globe); });
}

std::string groups_geojson(const GroupResults& results) {
  return feature_collection(
      results.database, results.query, results.style,
      [&](JsonWriter& json) { write_groups_fields(json, results); },
      [&](JsonWriter& json, bool on_globe) {
        for (size_t i = 0; i < results.answers.size(); ++i)
          write_features(json, results[i], on_globe);
      });
}

}  // namespace kith::formats
