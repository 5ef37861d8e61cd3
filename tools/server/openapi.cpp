// The OpenAPI document. Its bodies come from the options that each request declares.
#include "tools/server/openapi.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ranges>
#include <utility>

#include "tools/formats/command_formats.h"
#include "tools/server/reads.h"

namespace kith::server {
namespace {

using formats::JsonWriter;
using Text = std::string_view;

/// By what the help calls a value: the fields of its JSON schema.
constexpr auto kValueSchemas = std::to_array<std::pair<Text, Text>>({
    {"", R"("type": "boolean")"},
    {"ID", R"("type": "string")"},
    {"TEXT", R"("type": "string")"},
    {"NAME", R"("type": "string")"},
    {"TIME", R"("type": "string")"},
    {"N", R"("type": "integer", "minimum": 0)"},
    {"N|none", R"("type": ["integer", "null"], "minimum": 0)"},
    {"N|max", R"("oneOf": [{"type": "integer", "minimum": 2}, {"const": "max"}])"},
    {"P", R"("type": "number", "minimum": 0, "maximum": 1)"},
    {"SECONDS", R"("type": "number", "minimum": 0)"},
    {"DISTANCE", R"("type": ["number", "string", "null"])"},
    {"H-H", R"("type": "array", "items": {"type": "integer"}, "minItems": 2, "maxItems": 2)"},
    {"LAT,LON|VENUE", R"("type": ["array", "string"], "items": {"type": "number"})"},
    {"N,CATEGORY", R"("type": ["integer", "array"], "items": {"type": ["integer", "string"]})"},
    {"A,B|A=0.7,B=0.3",
     R"("type": ["array", "object"], "items": {"type": "string"}, "additionalProperties": {"type": "number"})"},
    {"keywords,places", R"("type": "array", "items": {"enum": ["keywords", "places"]})"},
    {"COLUMN=VALUE", R"("type": "object", "additionalProperties": {"type": "string"})"},
    {"EARLIER.json", R"("$ref": "#/components/schemas/Groups")"},
});

constexpr auto kStatuses = std::to_array<std::pair<Text, Text>>({
    {"400", "A bad request"},
    {"401", "A wrong token"},
    {"403", "Another Host, or a write or a reveal that the server was not started to allow"},
    {"404", "An unknown user"},
    {"409", "A conflict"},
    {"413", "A body past its limit"},
    {"500", "A failed read or write. A commit that gets this may or may not have been kept"},
    {"503", "Too many waiting requests, or no time left"},
});

/// The fields that a caller relies on. docs/output.md has the rest.
constexpr Text kReplySchemas = R"(
"Ids": {"type": "array", "items": {"type": "string"}},
"Error": {"type": "object", "required": ["error", "error_code"],
  "properties": {"error": {"type": "string"}, "error_code": {"type": "string"}}},
"Community": {"type": "object", "required": ["members", "upper_bound", "proven"],
  "properties": {"members": {"$ref": "#/components/schemas/Ids"}, "key": {"type": "string"},
    "upper_bound": {"type": "integer"}, "proven": {"type": "boolean"},
    "reason": {"type": "string"}, "reason_code": {"type": "string"},
    "stopped_by": {"type": "string"}, "first_contact": {"type": "string"},
    "warnings": {"type": "array", "items": {"type": "string"}}}},
"Groups": {"type": "object", "required": ["groups"],
  "properties": {"groups": {"type": "array", "items": {"$ref": "#/components/schemas/Community"}},
    "eligible": {"type": "integer"}, "stopped_by": {"type": "string"}}},
"Commit": {"type": "object", "required": ["sequence"],
  "properties": {"sequence": {"type": "integer"}, "skipped": {"type": "boolean"}}})";

constexpr Text kOperations = R"(
"/health": {"get": {"summary": "Tell whether the database opens, and its writer runs",
  "operationId": "health", "security": [],
  "responses": {"200": {"description": "All is well"}, "503": {"description": "It is not"}}}},
"/metrics": {"get": {"summary": "Give counts in Prometheus's text form", "operationId": "metrics",
  "responses": {"200": {"description": "The counts", "content": {"text/plain": {}}}}}})";

std::string reference(Text schema) {
  return fmt::format(R"({{"$ref": "#/components/schemas/{}"}})", schema);
}

std::string one_or_list(Text schema) {
  return fmt::format(R"({{"oneOf": [{0}, {{"type": "array", "items": {0}}}]}})", reference(schema));
}

void write_value_schema(JsonWriter& json, const service::Option& option) {
  const auto* known =
      std::ranges::find(kValueSchemas, option.value_name, &std::pair<Text, Text>::first);
  if (known != kValueSchemas.end()) {
    json.raw(known->second);
  } else if (option.is_list) {
    json.raw(R"("type": "array", "items": {"type": "string"})");
  } else if (option.value_name.find('|') != std::string::npos) {
    json.key("enum").array([&] {
      for (const auto name : std::views::split(Text(option.value_name), '|')) {
        json.value(Text(name.begin(), name.end()));
      }
    });
  }
}

/// An option with no help is one that the request does not list.
void write_properties(JsonWriter& json, const service::Options& options, bool only_fields) {
  for (const service::Option& option : options.all()) {
    if (option.help.empty() || (only_fields && !is_query_field(option.id))) continue;
    json.key(option.id).object(
        [&] { write_value_schema(json.field("description", option.help), option); });
  }
}

std::string body_schema(const ApiRoute& route) {
  JsonWriter json;
  json.object([&] {
    const bool is_query = route.path == "/v1/query";
    json.field("type", "object").field("additionalProperties", false);
    if (is_query) json.raw(R"("required": ["user"])");
    json.key("properties").object([&] {
      if (is_query) json.raw(R"("id": {"description": "Any value, which the reply repeats"})");
      route.describe([&](const auto& options) { write_properties(json, options, false); });
    });
  });
  return json.take();
}

void write_standing_query_schema(JsonWriter& json) {
  formats::QueryReader query;
  service::Options fields;
  declare_fields(fields, query);
  json.raw(R"("type": "object", "required": ["id"])").key("properties").object([&] {
    json.raw(R"("id": {"description": "Any value, by which its events go"},
"groups": {"description": "Watch groups, and no user's community", "type": "boolean"},
"min_size": {"description": "For groups: list no smaller one", "type": "integer"},
"max_groups": {"description": "For groups: list only the first so many", "type": "integer"},
"told": {"description": "The last event of this id, so that only what has changed is told"})");
    write_properties(json, fields, true);
  });
}

Text change_field_schema(Text name) {
  if (name == "influence")
    return R"({"type": "object", "additionalProperties": {"type": "number"}})";
  const bool is_number =
      std::ranges::count(std::array<Text, 6>{"lat", "lon", "x", "y", "count", "sequence"}, name) >
      0;
  return is_number ? R"({"type": "number"})" : R"({"type": ["string", "number"]})";
}

void write_change_schema(JsonWriter& json) {
  json.key("oneOf").objects(change_kinds(), [&](const ChangeKind& kind) {
    json.field("title", kind.op).raw(R"("type": "object", "required": ["op"])");
    json.field("additionalProperties", false).key("properties").object([&] {
      json.key("op").object([&] { json.field("const", kind.op); });
      for (const std::string& field : kind.fields) json.key(field).raw(change_field_schema(field));
    });
  });
}

void write_content(JsonWriter& json, Text type, Text schema) {
  json.key("content").object(
      [&] { json.key(type).object([&] { json.key("schema").raw(schema); }); });
}

void write_post(JsonWriter& json, Text path, Text summary, Text body, Text reply,
                Text reply_type = kJsonType) {
  json.key(path).object([&] {
    json.key("post").object([&] {
      json.field("summary", summary).field("operationId", path.substr(path.rfind('/') + 1));
      json.key("requestBody").object([&] { write_content(json, kJsonType, body); });
      json.key("responses").object([&] {
        json.key("200").object([&] {
          write_content(json.field("description",
                                   "What the command prints: JSON, unless `format` says otherwise"),
                        reply_type, reply);
        });
        for (const auto& status : kStatuses) {
          json.key(status.first).object([&] {
            write_content(json.field("description", status.second), kJsonType, reference("Error"));
          });
        }
      });
    });
  });
}

std::string reply_schema(Text path) {
  if (path == "/v1/query") return reference("Community");
  if (path == "/v1/groups") return reference("Groups");
  return path == "/v1/users" ? reference("Ids") : R"({"type": "object"})";
}

void write_paths(JsonWriter& json) {
  for (const ApiRoute& route : api_routes()) {
    write_post(json, route.path, route.summary, body_schema(route), reply_schema(route.path));
  }
  write_post(json, "/v1/apply", "Commit one transaction: a change, or a list of them",
             one_or_list("Change"), reference("Commit"));
  write_post(json, "/v1/watch", "Follow standing queries, as server-sent events",
             one_or_list("StandingQuery"), R"({"type": "string"})", "text/event-stream");
  json.raw(kOperations);
}

}  // namespace

std::string openapi_document() {
  JsonWriter json;
  json.object([&] {
    json.field("openapi", "3.1.0").key("info").object([&] {
      json.field("title", "Kith").field("version", KITH_VERSION);
    });
    json.raw(R"("security": [{"token": []}])").key("paths").object([&] { write_paths(json); });
    json.key("components").object([&] {
      json.raw(R"("securitySchemes": {"token": {"type": "http", "scheme": "bearer"}})");
      json.key("schemas").object([&] {
        json.raw(kReplySchemas).key("Change").object([&] { write_change_schema(json); });
        json.key("StandingQuery").object([&] { write_standing_query_schema(json); });
      });
    });
  });
  return json.take_line();
}

}  // namespace kith::server
