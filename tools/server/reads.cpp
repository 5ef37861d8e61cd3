#include "tools/server/reads.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "kith/messages.h"
#include "tools/formats/command_formats.h"
#include "tools/server/access.h"
#include "tools/service/finding.h"
#include "tools/service/listing.h"
#include "tools/service/topics.h"

namespace kith::server {
namespace {

using service::Options;

constexpr uint64_t kMostIdsInReply = 100'000;
/// Advice resolves a query's lists again for each trial, outside any budget.
constexpr size_t kMostItemsInList = 10'000;
constexpr size_t kMostAbsences = 100;
/// With fewer members, a place that they go to says where one person goes.
constexpr size_t kFewestWhoMeetUnrevealed = 3;
constexpr const char* kNoMeetForTwo =
    "this server reveals no places, so it offers places to meet only to three or more";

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

/// Beside a query's fields, a body may have only these. An option that the service gains stays out
/// of reach until it is listed here, since it might name a file, take threads or tell a secret.
using Ids = std::vector<std::string_view>;
Ids offered(const service::QueryRequest& /*request*/) {
  return {"format", "details", "metadata", "reveal",  "blur",
          "meet",   "explain", "suggest",  "why_not", "method"};
}
Ids offered(const service::GroupsRequest& /*request*/) {
  return {"format",  "details",  "metadata",   "reveal", "blur", "meet",
          "suggest", "min_size", "max_groups", "order",  "since"};
}
Ids offered(const service::SuggestRequest& /*request*/) { return {"size", "figures_only"}; }
Ids offered(const service::TopicsRequest& /*request*/) { return {"between"}; }
Ids offered(const service::FindRequest& /*request*/) { return {"text", "limit", "metadata"}; }
Ids offered(const UserListing& /*request*/) { return {"after", "prefix", "limit", "where"}; }
Ids offered(const DistanceRequest& /*request*/) { return {"u", "v"}; }
Ids offered(const InfoRequest& /*request*/) { return {}; }

template <class Typed>
void declare_offered(Options& options, Typed& request) {
  declare(options, request);
  options.keep_only([ids = offered(request)](std::string_view id) {
    return is_query_field(id) || std::ranges::count(ids, id) > 0;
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

/// The timeout becomes what waiting and earlier attempts have left of it.
void confine(Query& query, uint64_t meet, const Context& context) {
  constexpr Seconds kNegligible{0.01};
  require_no_listing(query, meet, context.settings);
  limit_budget(query, context.settings);
  const Seconds time(query.timeout.value_or(0));
  const Seconds spent = context.allowance.spent();
  context.allowance.time = time;
  if (spent > kNegligible && time > kNegligible) {
    query.timeout = std::max(time - spent, kNegligible).count();
  }
}

void confine(formats::QueryReader& reader, uint64_t meet, const Context& context) {
  Query query = reader.on(&context.database);
  confine(query, meet, context);
  reader = formats::QueryReader(std::move(query));
}

/// Returns whether it took any away.
bool withhold_meet_of_two(auto& community, const Settings& settings) {
  if (settings.reveal.places || community.members.size() >= kFewestWhoMeetUnrevealed) return false;
  return !community.members.empty() && std::exchange(community.meet, {}).has_value();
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

Reply query_route(const Context& context, const JsonValue& body) {
  const service::AnswerReply reply = answer_query(context, body);
  return {reply.format(), type_of(reply.style.format)};
}

Reply groups_route(const Context& context, const JsonValue& body) {
  const service::GroupsReply reply = answer_groups(context, body);
  return {reply.format(), type_of(reply.style.format)};
}

Reply suggest_route(const Context& context, const JsonValue& body) {
  auto request = read_offered<service::SuggestRequest>(body);
  confine(request.kept, 0, context);
  request.options.hide_keywords = !context.settings.reveal.keywords;
  return {format_guidance(context.database, run(context.database, request, context.call),
                          Format::Json, context.settings.directory)};
}

Reply topics_route(const Context& context, const JsonValue& body) {
  auto request = read_offered<service::TopicsRequest>(body);
  request.lists_items = context.settings.reveal.places;
  return {run(context.database, request).format(Format::Json)};
}

Reply find_route(const Context& context, const JsonValue& body) {
  const auto request = read_offered<service::FindRequest>(body);
  require_metadata(request.options.metadata, context.settings);
  return {format_matches(context.database.info(), run(context.database, request, context.call),
                         Format::Json)};
}

Reply users_route(const Context& context, const JsonValue& body) {
  auto listing = read_offered<UserListing>(body);
  require_metadata(!listing.where.empty(), context.settings);
  listing.limit = std::min(listing.limit, kMostIdsInReply + 1);
  const std::vector<std::string> ids = context.database.list_users(listing, context.call.stop);
  if (ids.size() <= kMostIdsInReply) return {format_ids(ids)};
  throw Error(ErrorKind::LimitExceeded,
              fmt::format("a reply holds at most {} ids: give `limit`, and `after` for the rest",
                          kMostIdsInReply));
}

Reply distance_route(const Context& context, const JsonValue& body) {
  const auto [u, v] = read_offered<DistanceRequest>(body);
  if (u.empty() || v.empty()) formats::bad_usage("`u` and `v` are required");
  return {format_mean_distance(context.database.distance(u, v, context.call.stop), Format::Json)};
}

Reply info_route(const Context& context, const JsonValue& body) {
  read_offered<InfoRequest>(body);
  return {format_info(revealed_info(context), Format::Json)};
}

constexpr auto kApiRoutes = std::to_array<ApiRoute>({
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

std::span<const ApiRoute> api_routes() { return kApiRoutes; }

JsonValue parse_body(std::string_view text) {
  JsonValue body{.type = JsonValue::Type::Object};
  if (!text.empty()) read_json(text, body, "the body");
  if (body.type != JsonValue::Type::Object) formats::refuse_value(body, "a JSON object");
  // Every route gives JSON, also those that have no other format to choose.
  std::erase_if(body.items, [](const JsonValue& field) {
    return field.key == "format" && field.text == "json";
  });
  for (const JsonValue& field : body.items) {
    if (field.items.size() <= kMostItemsInList) continue;
    throw Error(ErrorKind::LimitExceeded,
                fmt::format("{} has more than the {} items that a list may", quote(field.key),
                            kMostItemsInList));
  }
  return body;
}

// Most bodies hold only a query's fields. Those are read as a line of a batch is, which spares
// declaring every option for each request.
service::AnswerReply answer_query(const Context& context, const JsonValue& body) {
  JsonValue options{.type = JsonValue::Type::Object};
  JsonValue fields = options;
  fields.items.reserve(body.items.size());
  for (const JsonValue& item : body.items) {
    (is_query_field(item.key) || item.key == "id" ? fields : options).items.push_back(item);
  }
  auto request = read_offered<service::QueryRequest>(options);
  require_allowed(request.style, context.settings);
  if (request.why_not.size() > kMostAbsences) {
    throw Error(ErrorKind::LimitExceeded,
                fmt::format("`why_not` takes at most {} users in one request", kMostAbsences));
  }
  Request line =
      formats::read_request(fields, request.query.on(&context.database), &context.database);
  confine(line.query, request.options.meet, context);
  request.options.threads = 1;
  request.style.stop = context.call.stop;
  service::AnswerReply reply = answer_one(context.database, request, std::move(line), context.call);
  bool is_withheld = withhold_meet_of_two(reply.answer, context.settings);
  for (Answer& other : reply.answer.alternatives) {
    is_withheld |= withhold_meet_of_two(other, context.settings);
  }
  if (is_withheld) reply.answer.warnings.emplace_back(kNoMeetForTwo);
  return reply;
}

service::GroupsReply answer_groups(const Context& context, const JsonValue& body) {
  auto request = read_offered<service::GroupsRequest>(body);
  require_allowed(request.style, context.settings);
  confine(request.limits, request.options.meet, context);
  request.options.threads = 1;
  request.style.stop = context.call.stop;
  service::GroupsReply reply = run(context.database, request, context.call);
  bool is_withheld = false;
  for (Groups::Group& group : reply.groups.groups) {
    is_withheld |= withhold_meet_of_two(group, context.settings);
  }
  if (is_withheld) reply.groups.warnings.emplace_back(kNoMeetForTwo);
  return reply;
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
