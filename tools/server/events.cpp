#include "tools/server/events.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <span>
#include <utility>

#include "kith/guide_formats.h"
#include "tools/server/access.h"
#include "tools/service/watching.h"

namespace kith::server {
namespace {

/// Each stream has a pool of its own.
constexpr uint64_t kMostPoolBytesOfStream = uint64_t{16} << 20;
/// A proxy closes a connection that is silent for long.
constexpr Seconds kHeartbeat{15};
constexpr Seconds kVersionCheck{0.2};
constexpr int kNicenessOfStream = 10;
constexpr std::string_view kHeartbeatText = ":\n\n";

bool send(Exchange& exchange, std::string_view text) {
  return exchange.stream({std::string(text), "text/event-stream"});
}

/// Moves the line's budget into a query, as far as the server allows it.
Query take_budget(formats::JsonValue& line, const Settings& settings) {
  formats::QueryReader reader;
  std::erase_if(line.items, [&](const formats::JsonValue& value) {
    const auto field = std::ranges::find(query_fields(), value.key, &Field::name);
    if (field == query_fields().end() || field->section != Field::Section::Budget) return false;
    reader.read(value.key, value);
    return true;
  });
  Query budget = reader.on(nullptr);
  limit_budget(budget, settings);
  return budget;
}

void add_standing(service::JsonWatcher& watcher, formats::JsonValue line,
                  const Settings& settings) {
  Reveal wanted;
  if (const formats::JsonValue* reveal = line.find("reveal")) formats::read(*reveal, wanted);
  require_revealed(wanted, settings);
  const formats::QueryReader defaults(take_budget(line, settings));
  watcher.add(std::move(line), defaults);
}

std::unique_ptr<service::JsonWatcher> open_watcher(const Settings& settings,
                                                   std::span<const formats::JsonValue> lines,
                                                   const service::Call& call) {
  OpenOptions open = settings.open;
  open.pool.bytes = std::min(open.pool.bytes, kMostPoolBytesOfStream);
  auto watcher = std::make_unique<service::JsonWatcher>(settings.directory, open, call.spelling);
  for (size_t at = 0; at < lines.size(); ++at) {
    call.check_stop();
    try {
      add_standing(*watcher, lines[at], settings);
    } catch (const Error& error) {
      throw Error(error.kind(), fmt::format("query {}: {}", at + 1, error.what()));
    }
  }
  return watcher;
}

}  // namespace

void stream_standing_queries(Resources& resources, std::string_view body, Exchange& exchange,
                             const std::stop_token& stop) {
  const Quota::Share stream(resources.streams);
  formats::JsonValue root;
  read_json(body, root, "the body");
  const auto lines =
      root.type == formats::JsonValue::Type::Array ? std::span(root.items) : std::span(&root, 1);
  const Quota::Share standing(resources.standing, lines.size());
  std::unique_ptr<service::JsonWatcher> watcher;
  resources.scheduler.value().run({Seconds(resources.settings.timeout)}, stop, [&](auto attempt) {
    watcher = open_watcher(resources.settings, lines, {.stop = std::move(attempt)});
  });
  // A watcher searches outside the scheduler, so it gives way to requests. Its threads inherit
  // this, and this thread ends with the stream.
  ::setpriority(PRIO_PROCESS, static_cast<id_t>(::gettid()), kNicenessOfStream);
  try {
    for (bool is_heard = send(exchange, ""); is_heard;) {
      const std::optional<WatchEvent> event = watcher->next(kHeartbeat.count(), {.stop = stop});
      if (!event && stop.stop_requested()) return;
      is_heard = event ? send(exchange, "data: " + format_event(*event, true) + '\n')
                       : send(exchange, kHeartbeatText);
    }
  } catch (const Error& error) {
    send(exchange, "data: " + format_error(error, Format::Json) + '\n');
    throw;
  }
}

std::string version_of(const Database& database) {
  return fmt::format("{:x}-{}", database.info().load_id, database.sequence());
}

void stream_versions(Resources& resources, std::string_view /*body*/, Exchange& exchange,
                     const std::stop_token& stop) {
  const Quota::Share page(resources.pages);
  std::mutex unshared;
  std::unique_lock held(unshared);
  std::optional<Database> told;
  for (Seconds silence{}; !stop.stop_requested(); silence += kVersionCheck) {
    const bool has_news = !told || !told->is_current();
    if (has_news) told = resources.snapshot_in_turn();
    if (has_news || silence > kHeartbeat) {
      silence = {};
      if (!send(exchange, has_news ? fmt::format("data: {}\n\n", version_of(*told))
                                   : std::string(kHeartbeatText)))
        return;
    }
    std::condition_variable_any().wait_for(held, stop, kVersionCheck, [] { return false; });
  }
}

}  // namespace kith::server
