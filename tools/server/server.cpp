// Takes each request to its route, and turns what that throws into a status.
#include "tools/server/server.h"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <chrono>
#include <exception>
#include <utility>

#include "kith/messages.h"
#include "tools/server/access.h"
#include "tools/server/assets.h"
#include "tools/server/events.h"
#include "tools/server/monitoring.h"
#include "tools/server/openapi.h"
#include "tools/server/reads.h"
#include "tools/server/resources.h"

namespace kith::server {
namespace {

/// A search ends itself at its timeout. This much later, whatever else a request does is stopped.
constexpr Seconds kTimePastTimeout{1};

unsigned status_of(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::InvalidArgument:
    case ErrorKind::UnknownTopic:
    case ErrorKind::AlreadyExists:
    case ErrorKind::BadInput:
    case ErrorKind::LimitExceeded:
      return 400;
    case ErrorKind::UnknownUser:
      return 404;
    case ErrorKind::Conflict:
      return 409;
    case ErrorKind::Busy:
    case ErrorKind::Cancelled:
    case ErrorKind::NotFound:
      return 503;
    case ErrorKind::Io:
    case ErrorKind::Corrupt:
    case ErrorKind::UnsupportedVersion:
      break;
  }
  return 500;
}

Reply reply_to(const Refused& refused) {
  formats::JsonWriter json;
  json.object([&] { json.field("error", refused.message).field("error_code", refused.code); });
  return {.body = json.take_line(), .status = refused.status, .header = refused.header};
}

void require_method(const Exchange& exchange, std::string_view method) {
  if (exchange.method() == method || (method == "GET" && exchange.method() == "HEAD")) return;
  throw Refused{
      405, "invalid_argument", fmt::format("this path takes {}", method), {"Allow", method}};
}

std::vector<Scheduler::LaneLimits> lanes_for(size_t threads) {
  cpu_set_t cores;
  const int usable = ::sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
  if (threads == 0) threads = static_cast<size_t>(std::max(usable, 2));
  return {{"short", 4 * threads, Seconds(0.1), Seconds(2)},
          {"medium", threads, Seconds(1), Seconds(10)},
          {"long", threads}};
}

Settings completed(Settings settings) {
  settings.open.hide_private_venues = !settings.reveal.places;
  if (settings.token.empty()) settings.token = random_token();
  check_given_token(settings.token);
  return settings;
}

std::unique_ptr<Listener> listen(const Settings& settings) {
  const auto on = [&](uint16_t port) {
    return std::make_unique<Listener>(settings.host, port, settings.max_body);
  };
  try {
    return on(settings.port.value_or(Settings::kUsualPort));
  } catch (const Error& error) {
    if (settings.port || error.kind() != ErrorKind::Busy) throw;
    return on(0);
  }
}

}  // namespace

struct Server::State : Resources {
  explicit State(Settings given) : Resources{completed(std::move(given))} {
    listener = listen(settings);
    if (settings.write) {
      committer.emplace(settings.directory, settings.writing, formats::Spelling::Ids);
    }
    scheduler.emplace(lanes_for(settings.threads), settings.max_waiting,
                      Seconds(settings.timeout) + kTimePastTimeout);
  }

  void answer(Exchange& exchange) {
    const auto start = std::chrono::steady_clock::now();
    std::string_view route = "other";
    std::optional<Reply> reply;
    try {
      reply = dispatch(exchange, route);
    } catch (const Refused& refused) {
      reply = reply_to(refused);
    } catch (const Error& error) {
      reply = {.body = format_error(error, Format::Json), .status = status_of(error.kind())};
    } catch (const std::exception& error) {
      reply = reply_to({500, "internal", error.what()});
    }
    const unsigned status = reply ? reply->status : 200;
    if (status == 500 && settings.log) settings.log(fmt::format("{}: {}", route, reply->body));
    const Seconds taken = std::chrono::steady_clock::now() - start;
    requests.count(route, status, taken.count());
    if (reply) exchange.send(*std::move(reply));
  }

  /// Names the route for the metrics as soon as it is known. A stream has no reply to return.
  std::optional<Reply> dispatch(Exchange& exchange, std::string_view& route) {
    exchange.check_head();
    require_own_host(exchange, settings);
    const std::string_view path = exchange.path();
    const auto is = [&](std::string_view method, std::string_view known, bool needs_token = true) {
      if (path != known) return false;
      route = known;
      if (needs_token) require_token(exchange, settings);
      require_method(exchange, method);
      return true;
    };
    for (const ApiRoute& known : api_routes()) {
      if (is("POST", known.path)) return read(known.run, exchange);
    }
    for (const PageRoute& known : page_routes()) {
      if (is("POST", known.path)) return read(known.run, exchange);
    }
    if (is("POST", "/v1/apply")) return apply(exchange);
    if (is("POST", "/v1/watch")) return stream(stream_standing_queries, exchange);
    if (is("POST", "/page/commits")) return stream(stream_versions, exchange);
    if (is("GET", "/metrics")) return metrics(*this, requests);
    if (is("GET", "/health", false)) return health(*this, has_token(exchange, settings));
    if (is("GET", "/openapi.json", false)) return Reply{openapi_document()};
    if (std::optional<Reply> file = page_file(path)) {
      route = "/";
      require_method(exchange, "GET");
      return file;
    }
    require_token(exchange, settings);
    throw Refused{404, "not_found",
                  fmt::format("there is no {}: /openapi.json lists the paths", quote(path))};
  }

  Reply read(ReadRoute route, Exchange& exchange) {
    const std::string body = exchange.read_body();
    Allowance allowance{Seconds(settings.timeout)};
    Reply reply;
    scheduler.value().run(allowance, exchange.abandoned(), [&](std::stop_token stop) {
      const service::Call call{.stop = std::move(stop)};
      reply = route({settings, database.snapshot(), call, allowance}, parse_body(body));
    });
    return reply;
  }

  /// Commits wait for the writer and not for a core, so any number of them can share a sync.
  Reply apply(Exchange& exchange) {
    if (!committer) {
      throw Refused{403, "forbidden", "this server takes no commits: start it with --write"};
    }
    const std::string body = exchange.read_body();
    const Quota::Share place(commits);
    try {
      return {format_commit(committer->commit(body))};
    } catch (const Error&) {
      // The commit that stopped the writer may be on disk, so no status may invite a repeat.
      const std::optional<Error> stopped = committer->writer.status().stopped;
      if (!stopped) throw;
      return {.body = format_error(*stopped, Format::Json), .status = 500};
    }
  }

  /// A stream ends as soon as the server is told to stop.
  std::nullopt_t stream(decltype(stream_versions) route, Exchange& exchange) {
    const std::string body = exchange.read_body();
    const std::stop_source over;
    const auto end = [&] { over.request_stop(); };
    const std::stop_callback on_hang_up(exchange.abandoned(), end);
    const std::stop_callback on_stop(stopping, end);
    route(*this, body, exchange, over.get_token());
    return std::nullopt;
  }

  RequestMetrics requests;
  std::stop_token stopping;
};

Server::Server(Settings settings) : state_(std::make_unique<State>(std::move(settings))) {}
Server::~Server() = default;

std::string Server::address() const { return "http://" + state_->listener->authority() + '/'; }
const std::string& Server::token() const { return state_->settings.token; }
bool Server::is_loopback() const { return state_->listener->is_loopback(); }

void Server::run(const std::stop_token& stop) {
  state_->stopping = stop;
  state_->listener->run({.answer = [this](Exchange& exchange) { state_->answer(exchange); },
                         .refuse = reply_to,
                         .tick = [this] { state_->scheduler.value().tick(); }},
                        stop);
}

}  // namespace kith::server
