// Takes each request to its route, and turns what that throws into a status.
#include "tools/server/server.h"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <new>
#include <utility>

#include "kith/messages.h"
#include "tools/server/access.h"
#include "tools/server/assets.h"
#include "tools/server/events.h"
#include "tools/server/http/listener.h"
#include "tools/server/metrics.h"
#include "tools/server/reads.h"
#include "tools/server/scheduler.h"
#include "tools/service/writing.h"

namespace kith::server {
namespace {

constexpr size_t kShortRunningPerLong = 4;
/// A search ends itself at its timeout. This much later, whatever else a request does is stopped.
constexpr double kSecondsPastTimeout = 1;

/// Holds one of a limited number of places.
class Place {
 public:
  Place(std::atomic<uint64_t>& taken, uint64_t most, std::string_view what) : taken_(taken) {
    if (taken_++ < most) return;
    --taken_;
    throw Refused{503, "busy", fmt::format("there are {} {} already: try again soon", most, what)};
  }
  Place(const Place&) = delete;
  ~Place() { --taken_; }

 private:
  std::atomic<uint64_t>& taken_;
};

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
  return {
      .body = json.take_line(), .status = refused.status, .allowed_method = refused.allowed_method};
}

void require_method(const Exchange& exchange, std::string_view method) {
  if (exchange.method() == method || (method == "GET" && exchange.method() == "HEAD")) return;
  throw Refused{405, "invalid_argument", fmt::format("this path takes {}", method), method};
}

/// No body stands for an object with no fields.
JsonValue object_of(std::string_view text) {
  JsonValue body{.type = JsonValue::Type::Object};
  if (!text.empty()) read_json(text, body, "the body");
  if (body.type != JsonValue::Type::Object) formats::refuse_value(body, "a JSON object");
  // Every route gives JSON, also those that have no other format to choose.
  std::erase_if(body.items, [](const JsonValue& field) {
    return field.key == "format" && field.text == "json";
  });
  return body;
}

Scheduler::Limits scheduler_limits(const Settings& settings) {
  cpu_set_t cores;
  const int usable = ::sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
  const auto threads =
      settings.threads > 0 ? settings.threads : static_cast<size_t>(std::max(usable, 2));
  return {.short_running = kShortRunningPerLong * threads,
          .long_running = threads,
          .waiting = settings.max_waiting,
          .longest = Scheduler::Seconds(settings.timeout + kSecondsPastTimeout)};
}

Settings with_token(Settings settings) {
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

struct Server::State {
  explicit State(Settings given) : settings(with_token(std::move(given))) {
    if (settings.write)
      committer.emplace(settings.directory, settings.writing, formats::Spelling::Ids);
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
    const Scheduler::Seconds taken = std::chrono::steady_clock::now() - start;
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
    for (const std::span<const ReadRoute> routes : {api_routes(), page_routes()}) {
      for (const ReadRoute& known : routes) {
        if (is("POST", known.path)) return read(known, exchange);
      }
    }
    if (is("POST", "/v1/apply")) return apply(exchange);
    if (is("POST", "/v1/watch")) return watch(exchange);
    if (is("GET", "/metrics")) return metrics();
    if (is("GET", "/health", false)) return health(has_token(exchange, settings));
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

  Reply read(const ReadRoute& route, Exchange& exchange) {
    const std::string body = exchange.read_body();
    Reply reply;
    scheduler.run(exchange.abandoned(), [&](std::stop_token stop) {
      const service::Call call{.stop = std::move(stop)};
      reply = route.run({settings, database.snapshot(), call, exchange.host()}, object_of(body));
    });
    return reply;
  }

  /// Commits wait for the writer and not for a core, so any number of them can share a sync.
  Reply apply(Exchange& exchange) {
    if (!committer) {
      throw Refused{403, "forbidden", "this server takes no commits: start it with --write"};
    }
    const std::string body = exchange.read_body();
    const Place place(commits, settings.max_waiting, "commits waiting");
    try {
      return {format_commit(committer->commit(body))};
    } catch (const Error&) {
      const std::optional<Error> stopped = committer->writer.status().stopped;
      if (!stopped) throw;
      if (settings.log && !has_told_of_stop.exchange(true)) {
        settings.log(fmt::format("the writer has stopped: {}", stopped->what()));
      }
      return {.body = format_error(*stopped, Format::Json), .status = 503};
    }
  }

  std::nullopt_t watch(Exchange& exchange) {
    const std::string body = exchange.read_body();
    const Place place(streams, settings.max_streams, "streams open");
    std::unique_ptr<service::JsonWatcher> watcher;
    scheduler.run(exchange.abandoned(), [&](std::stop_token stop) {
      watcher = open_watcher(settings, body, {.stop = std::move(stop)});
    });
    const std::stop_source over;
    const auto end = [&] { over.request_stop(); };
    const std::stop_callback on_hang_up(exchange.abandoned(), end);
    const std::stop_callback on_stop(stopping, end);
    stream_events(*watcher, exchange, over.get_token());
    return std::nullopt;
  }

  /// A message may name the database's files, so only a holder of the token gets it.
  Reply health(bool tells_why) const {
    std::string_view status = "ok";
    std::optional<Error> failure;
    try {
      database.snapshot();
    } catch (const Error& error) {
      status = "unreadable";
      failure = error;
    }
    const WriterStatus writer = committer ? committer->writer.status() : WriterStatus();
    if (writer.stopped) status = "writer_stopped";
    formats::JsonWriter json;
    json.object([&] {
      json.field("status", status);
      if (tells_why && failure) json.field("error", failure->what());
      if (tells_why && committer) json.key("writer").raw(format_status(writer));
    });
    std::string body = json.take();
    std::erase(body, '\n');
    return {.body = body + '\n', .status = status == "ok" ? 200U : 503U};
  }

  Reply metrics() const {
    const Counters counters = database.snapshot().counters();
    const Scheduler::Load quick = scheduler.short_load();
    const Scheduler::Load slow = scheduler.long_load();
    std::string text =
        requests.text() + metric("kith_connections", "Open connections", listener->connections()) +
        metric("kith_short_requests_running", "Requests that have just begun", quick.running) +
        metric("kith_short_requests_waiting", "Requests that wait to begin", quick.waiting) +
        metric("kith_long_requests_running", "Requests that turned out long", slow.running) +
        metric("kith_long_requests_waiting", "Long requests that wait for a thread", slow.waiting) +
        metric("kith_commits_waiting", "Commits that are not yet durable", commits) +
        metric("kith_streams", "Open streams of events", streams) +
        metric("kith_pool_hits_total", "Pages that were found in the pool", counters.pool_hits) +
        metric("kith_page_reads_total", "Pages that were read from a file", counters.page_reads) +
        metric("kith_pool_evictions_total", "Pages that the pool let go", counters.evictions) +
        metric("kith_commits_total", "Transactions since the load", counters.commits) +
        metric("kith_compactions_total", "Compactions since the load", counters.compactions) +
        metric("kith_log_bytes", "The size of the log", counters.log_bytes) +
        metric("kith_layers", "Layers of changes that wait for a compaction", counters.layers);
    if (committer) {
      const WriterStatus writer = committer->writer.status();
      text +=
          metric("kith_writer_running", "0 once the writer has stopped", writer.stopped ? 0 : 1) +
          metric("kith_compacting", "1 during a compaction", writer.is_compacting ? 1 : 0);
    }
    return {std::move(text), "text/plain; version=0.0.4; charset=utf-8"};
  }

  const Settings settings;
  const LiveDatabase database{settings.directory, settings.open};
  const std::unique_ptr<Listener> listener = listen(settings);
  std::optional<service::JsonCommitter> committer;
  Scheduler scheduler{scheduler_limits(settings)};
  RequestMetrics requests;
  std::atomic<uint64_t> commits = 0;
  std::atomic<uint64_t> streams = 0;
  std::atomic<bool> has_told_of_stop = false;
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
                         .tick = [this] { state_->scheduler.tick(); }},
                        stop);
}

}  // namespace kith::server
