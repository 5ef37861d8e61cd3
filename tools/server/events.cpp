#include "tools/server/events.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "kith/guide_formats.h"
#include "tools/server/access.h"

namespace kith::server {
namespace {

/// Each stream has a pool of its own.
constexpr uint64_t kMostPoolBytesOfStream = uint64_t{16} << 20;
/// A proxy closes a connection that is silent for long.
constexpr double kHeartbeatSeconds = 15;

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
  const Query defaults = take_budget(line, settings);
  watcher.add(std::move(line), defaults);
}

}  // namespace

std::unique_ptr<service::JsonWatcher> open_watcher(const Settings& settings, std::string_view body,
                                                   const service::Call& call) {
  formats::JsonValue root;
  read_json(body, root, "the body");
  OpenOptions open = settings.open;
  open.pool.bytes = std::min(open.pool.bytes, kMostPoolBytesOfStream);
  auto watcher = std::make_unique<service::JsonWatcher>(settings.directory, open, call.spelling);
  if (root.type != formats::JsonValue::Type::Array) {
    add_standing(*watcher, std::move(root), settings);
    return watcher;
  }
  for (size_t at = 0; at < root.items.size(); ++at) {
    call.check_stop();
    try {
      add_standing(*watcher, std::move(root.items[at]), settings);
    } catch (const Error& error) {
      throw Error(error.kind(), fmt::format("query {}: {}", at + 1, error.what()));
    }
  }
  return watcher;
}

void stream_events(service::JsonWatcher& watcher, Exchange& exchange, const std::stop_token& stop) {
  const auto send = [&](std::string text) {
    return exchange.stream({std::move(text), "text/event-stream"});
  };
  try {
    for (bool is_heard = send(""); is_heard;) {
      const std::optional<WatchEvent> event = watcher.next(kHeartbeatSeconds, {.stop = stop});
      if (!event && stop.stop_requested()) return;
      is_heard = send(event ? "data: " + format_event(*event, true) + '\n' : ":\n\n");
    }
  } catch (const Error& error) {
    send("data: " + format_error(error, Format::Json) + '\n');
    throw;
  }
}

}  // namespace kith::server
