// Point reads and exports, mostly as JSON.
#include <fmt/format.h>

#include "tools/formats/command_formats.h"
#include "tools/formats/src/text/json_writer.h"

namespace kith {

std::string format_user(const Database& database, std::string_view user) {
  const Info info = database.info();
  formats::JsonWriter json;
  const auto write_influence = [&](std::string_view name, const std::vector<double>& by_topic) {
    json.key(name).object([&] {
      for (size_t i = 0; i < by_topic.size(); ++i) json.field(info.topics[i], by_topic[i]);
    });
  };
  json.object([&] {
    json.field("user", user).field("keywords", database.keywords(user));
    json.key("metadata").object([&] {
      for (const auto& [column, value] : database.attributes(user)) json.field(column, value);
    });
    json.key("friends").objects(database.friends(user), [&](const Friend& other) {
      json.field("id", other.id).field("truss", other.truss);
      write_influence("influence_out", other.influence_out);
      write_influence("influence_in", other.influence_in);
    });
    const auto write_visit = [&](const VenueVisit& visit) {
      json.field(info.on_globe ? "lon" : "x", visit.point.x);
      json.field(info.on_globe ? "lat" : "y", visit.point.y).field("count", visit.count);
      if (visit.local_time) json.field("time", format_local_time(*visit.local_time));
      if (!visit.venue.id.empty()) json.field("venue", visit.venue.id);
      if (!visit.venue.name.empty()) json.field("name", visit.venue.name);
      if (!visit.venue.category.empty()) json.field("category", visit.venue.category);
    };
    json.key("checkins").objects(database.visits(user), write_visit);
    json.key("uncounted_checkins").objects(database.uncounted_visits(user), write_visit);
  });
  return json.take_line();
}

std::string format_export(const ExportReport& report) {
  formats::JsonWriter json;
  json.object([&] {
    json.field("load_arguments", report.load_arguments).field("warnings", report.warnings);
  });
  return json.take_line();
}

std::string format_mean_distance(double distance, Format format) {
  if (format == Format::Text) return fmt::format("{:.9g}\n", distance);
  formats::JsonWriter json;
  return json.object([&] { json.field("distance", distance); }).take_line();
}

std::string format_ids(const std::vector<std::string>& ids) {
  return formats::JsonWriter().value(ids).take_line();
}

}  // namespace kith
