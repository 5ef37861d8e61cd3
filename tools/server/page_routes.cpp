// What only the page asks for. Each goes through the API's own readers, so it reveals no more.
#include <fmt/format.h>

#include <array>
#include <filesystem>
#include <utility>

#include "tools/formats/command_formats.h"
#include "tools/formats/src/query/recipes.h"
#include "tools/server/events.h"
#include "tools/server/reads.h"

namespace kith::server {
namespace {

using formats::JsonWriter;

/// The format that has the details which a page draws.
JsonValue for_drawing(JsonValue body) {
  body.items.push_back({JsonValue::Type::String, "html", "format"});
  return body;
}

Reply drawing(const Context& context, size_t alternative, std::string_view page) {
  return {fmt::format(R"({{"version": "{}", "alternative": {}, "page": {}}})",
                      version_of(context.database), alternative, page)};
}

std::string database_name(const std::string& directory) {
  std::filesystem::path path = std::filesystem::path(directory).lexically_normal();
  return (path.has_filename() ? path : path.parent_path()).filename().string();
}

Reply start_route(const Context& context, const JsonValue& /*body*/) {
  const Settings& settings = context.settings;
  JsonWriter json;
  json.object([&] {
    json.field("name", database_name(settings.directory));
    json.key("info").raw(format_info(revealed_info(context), Format::Json));
    json.key("reveal").array([&] {
      if (settings.reveal.places) json.value("places");
      if (settings.reveal.keywords) json.value("keywords");
    });
    json.field("metadata", settings.reveal_metadata);
    json.key("fields").objects(query_fields(), [&](const Field& field) {
      json.field("name", field.name).field("forGroups", field.for_groups);
      json.field("isBudget", field.section == Field::Section::Budget);
    });
  });
  return {json.take_line()};
}

/// It draws the last of the alternatives that were found, and tells which that is.
Reply draw_query_route(const Context& context, const JsonValue& body) {
  service::AnswerReply reply = answer_query(context, for_drawing(body));
  const size_t found = reply.answer.alternatives.size();
  if (found > 0) reply = reply.alternative(found - 1);
  reply.query.alternatives.reset();
  return drawing(context, found,
                 format_live_answer(reply.database, reply.query, reply.answer, reply.style));
}

Reply draw_groups_route(const Context& context, const JsonValue& body) {
  const service::GroupsReply reply = answer_groups(context, for_drawing(body));
  return drawing(
      context, 0,
      format_live_groups(reply.database, reply.limits, reply.options, reply.groups, reply.style));
}

Reply roads_route(const Context& context, const JsonValue& body) {
  std::optional<Point> centre;
  double reach = 0;
  service::Options options;
  options.add("centre", "X,Y", centre, "");
  options.add("reach", "DISTANCE", reach, "");
  options.read(body);
  return {format_live_roads(context.database, centre, reach)};
}

/// Only the page knows under which address a proxy shows the server, so it sends that as `base`.
Reply recipes_route(const Context& context, const JsonValue& body) {
  const JsonValue* given = body.find("base");
  const std::string base = given != nullptr ? given->text : "";
  JsonValue rest = body;
  std::erase_if(rest.items, [](const JsonValue& field) { return field.key == "base"; });
  const Query query = checked_query(context, rest);
  std::erase_if(rest.items, [](const JsonValue& field) { return is_query_field(field.key); });
  const formats::Recipes recipes = formats::recipes_for(
      context.database, std::filesystem::absolute(context.settings.directory).string(), base, query,
      rest.items);
  JsonWriter json;
  json.object([&] {
    json.field("command", recipes.command).field("python", recipes.python);
    json.field("curl", recipes.curl);
  });
  return {json.take_line()};
}

constexpr auto kPageRoutes = std::to_array<PageRoute>({
    {"/page/start", start_route},
    {"/page/query", draw_query_route},
    {"/page/groups", draw_groups_route},
    {"/page/roads", roads_route},
    {"/page/recipes", recipes_route},
});

}  // namespace

std::span<const PageRoute> page_routes() { return kPageRoutes; }

}  // namespace kith::server
