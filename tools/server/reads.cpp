#include "tools/server/reads.h"

#include <algorithm>
#include <array>
#include <utility>

#include "tools/formats/command_formats.h"
#include "tools/server/access.h"
#include "tools/service/finding.h"
#include "tools/service/listing.h"
#include "tools/service/topics.h"

namespace kith::server {
namespace {

using service::Options;

/// Beside a query's fields, a body may have only these. An option that the service gains stays out
/// of reach until it is listed here, since it might name a file, take threads or tell a secret.
constexpr auto kOffered = std::to_array<std::string_view>(
    {"after",    "between", "blur",       "details", "explain",  "figures_only",
     "format",   "limit",   "max_groups", "meet",    "metadata", "method",
     "min_size", "order",   "prefix",     "reveal",  "since",    "size",
     "suggest",  "text",    "u",          "v",       "where",    "why_not"});

struct InfoRequest {};
struct DistanceRequest {
  std::string u;
  std::string v;
};

void declare(Options& /*options*/, InfoRequest& /*request*/) {}
void declare(Options& options, DistanceRequest& request) {
  options.add("u", "ID", request.u, "A user");
  options.add("v", "ID", request.v, "Another user");
}

template <class Typed>
void declare_offered(Options& options, Typed& request) {
  declare(options, request);
  options.keep_only([](std::string_view id) {
    return is_query_field(id) || std::ranges::count(kOffered, id) > 0;
  });
}

template <class Typed>
void describe(const std::function<void(const Options&)>& take) {
  Typed request;
  Options options;
  declare_offered(options, request);
  take(options);
}

template <class Typed>
Typed read_offered(const JsonValue& body) {
  Typed request;
  if (body.items.empty()) return request;
  Options options;
  declare_offered(options, request);
  options.read(body);
  return request;
}

void limit_budget(formats::QueryReader& reader, const Context& context) {
  Query query = reader.on(&context.database);
  limit_budget(query, context.settings);
  reader = formats::QueryReader(std::move(query));
}

void require_allowed(const AnswerStyle& style, const Settings& settings) {
  require_revealed(style.reveal, settings);
  require_metadata(style.metadata, settings);
}

std::string_view type_of(Format format) {
  switch (format) {
    case Format::Text:
      return "text/plain; charset=utf-8";
    case Format::GeoJson:
      return "application/geo+json";
    case Format::Html:
      return "text/html; charset=utf-8";
    case Format::Csv:
      return "text/csv; charset=utf-8";
    case Format::GraphMl:
      return "application/graphml+xml";
    case Format::Json:
      break;
  }
  return kJsonType;
}

Reply query_route(const Context& context, JsonValue body) {
  const service::AnswerReply reply = answer_query(context, std::move(body));
  return {reply.format(), type_of(reply.style.format)};
}

Reply groups_route(const Context& context, JsonValue body) {
  const service::GroupsReply reply = answer_groups(context, body);
  return {reply.format(), type_of(reply.style.format)};
}

Reply suggest_route(const Context& context, JsonValue body) {
  auto request = read_offered<service::SuggestRequest>(body);
  limit_budget(request.kept, context);
  request.options.reveal_keywords = context.settings.reveal.keywords;
  return {format_guidance(context.database, run(context.database, request, context.call),
                          Format::Json, context.settings.directory)};
}

Reply topics_route(const Context& context, JsonValue body) {
  auto request = read_offered<service::TopicsRequest>(body);
  request.lists_items = context.settings.reveal.places;
  return {run(context.database, request).format(Format::Json)};
}

Reply find_route(const Context& context, JsonValue body) {
  const auto request = read_offered<service::FindRequest>(body);
  require_metadata(request.options.metadata, context.settings);
  return {format_matches(context.database.info(), run(context.database, request, context.call),
                         Format::Json)};
}

Reply users_route(const Context& context, JsonValue body) {
  const auto listing = read_offered<UserListing>(body);
  require_metadata(!listing.where.empty(), context.settings);
  return {format_ids(context.database.list_users(listing))};
}

Reply distance_route(const Context& context, JsonValue body) {
  const auto [u, v] = read_offered<DistanceRequest>(body);
  if (u.empty() || v.empty()) formats::bad_usage("`u` and `v` are required");
  const double distance = context.database.distance(u, v, context.call.stop);
  formats::JsonWriter json;
  return {json.object([&] { json.field("distance", distance); }).take_line()};
}

Reply info_route(const Context& context, JsonValue body) {
  read_offered<InfoRequest>(body);
  return {format_info(revealed_info(context), Format::Json)};
}

constexpr auto kApiRoutes = std::to_array<ReadRoute>({
    {"/v1/query", "Find the largest community around a user", describe<service::QueryRequest>,
     query_route},
    {"/v1/groups", "List communities that share no member", describe<service::GroupsRequest>,
     groups_route},
    {"/v1/suggest", "Show how to choose limits, with queries that have an answer",
     describe<service::SuggestRequest>, suggest_route},
    {"/v1/topics", "List the topics, or show what two users' influence rests on",
     describe<service::TopicsRequest>, topics_route},
    {"/v1/find", "Find users, keywords, venues and topics by a part of their name",
     describe<service::FindRequest>, find_route},
    {"/v1/users", "List the ids of users", describe<UserListing>, users_route},
    {"/v1/distance", "Give the mean distance between two users, or null if there is no route",
     describe<DistanceRequest>, distance_route},
    {"/v1/info", "Show what the database holds", describe<InfoRequest>, info_route},
});

}  // namespace

std::span<const ReadRoute> api_routes() { return kApiRoutes; }

// As in a batch, the options fill in what the line lacks. Most bodies are only a line, and so are
// spared the declaring of options.
service::AnswerReply answer_query(const Context& context, JsonValue body) {
  JsonValue options{.type = JsonValue::Type::Object};
  std::erase_if(body.items, [&](const JsonValue& field) {
    if (is_query_field(field.key) || field.key == "id") return false;
    options.items.push_back(field);
    return true;
  });
  auto request = read_offered<service::QueryRequest>(options);
  require_allowed(request.style, context.settings);
  Request line =
      formats::read_request(body, request.query.on(&context.database), &context.database);
  limit_budget(line.query, context.settings);
  request.options.threads = 1;
  return answer_one(context.database, request, std::move(line), context.call);
}

service::GroupsReply answer_groups(const Context& context, const JsonValue& body) {
  auto request = read_offered<service::GroupsRequest>(body);
  require_allowed(request.style, context.settings);
  limit_budget(request.limits, context);
  request.options.threads = 1;
  return run(context.database, request, context.call);
}

Query checked_query(const Context& context, const JsonValue& body) {
  return body.find("user") != nullptr
             ? read_offered<service::QueryRequest>(body).query.on(&context.database)
             : read_offered<service::GroupsRequest>(body).limits.on(&context.database);
}

Info revealed_info(const Context& context) {
  Info info = context.database.info();
  if (!context.settings.reveal_metadata) info.attributes.clear();
  return info;
}

bool is_query_field(std::string_view name) {
  return name == "d" || std::ranges::count(query_fields(), name, &Field::name) > 0;
}

}  // namespace kith::server
