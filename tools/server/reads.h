// The routes that only read. Each hands a JSON body to a request of the service.
#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "tools/server/http/exchange.h"
#include "tools/server/scheduler.h"
#include "tools/server/server.h"
#include "tools/service/answers.h"
#include "tools/service/guidance.h"

namespace kith::server {

using formats::JsonValue;

/// What a route is given beside its body.
struct Context {
  const Settings& settings;
  /// It holds every commit that had returned when the request came.
  const Database& database;
  const service::Call& call;
  Allowance& allowance;
};

using ReadRoute = Reply (*)(const Context&, const JsonValue& body);

struct ApiRoute {
  std::string_view path;
  std::string_view summary;
  /// Hands over the options that the body may have, for the OpenAPI document.
  void (*describe)(const std::function<void(const service::Options&)>& take) = nullptr;
  ReadRoute run = nullptr;
};

/// These may change in any release.
struct PageRoute {
  std::string_view path;
  ReadRoute run = nullptr;
};

std::span<const ApiRoute> api_routes();
std::span<const PageRoute> page_routes();

/// No text stands for an object with no fields.
JsonValue parse_body(std::string_view text);

/// These two read a body as the API does, and keep it within what the server allows.
service::AnswerReply answer_query(const Context& context, const JsonValue& body);
service::GroupsReply answer_groups(const Context& context, const JsonValue& body);
/// Throws unless the body is one that the API would take. With no `user`, it is one for groups.
Query checked_query(const Context& context, const JsonValue& body);

/// As Database::info(), without what the server may not reveal.
Info revealed_info(const Context& context);
bool is_query_field(std::string_view name);

}  // namespace kith::server
