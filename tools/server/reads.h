// The routes that only read. Each hands a JSON body to a request of the service.
#pragma once

#include <functional>
#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

#include "tools/server/http/exchange.h"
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
  /// The request's Host, which is one of the server's.
  std::string_view host;
};

struct ReadRoute {
  std::string_view path;
  /// For the OpenAPI document, as is the next. The page's routes have neither.
  std::string_view summary;
  /// Hands over the options that the body may have.
  void (*describe)(const std::function<void(const service::Options&)>& take) = nullptr;
  Reply (*run)(const Context&, JsonValue body) = nullptr;
};

/// Those under /v1/, and those under /page/, which may change in any release.
std::span<const ReadRoute> api_routes();
std::span<const ReadRoute> page_routes();

/// These two read a body as the API does, and keep it within what the server allows.
service::AnswerReply answer_query(const Context& context, JsonValue body);
service::GroupsReply answer_groups(const Context& context, const JsonValue& body);
/// Throws unless the body is one that the API would take. With no `user`, it is one for groups.
Query checked_query(const Context& context, const JsonValue& body);

/// As Database::info(), without what the server may not reveal.
Info revealed_info(const Context& context);
bool is_query_field(std::string_view name);

}  // namespace kith::server
