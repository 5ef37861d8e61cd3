#include "tools/service/watching.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "tools/formats/src/guide/earlier_groups.h"

namespace kith::service {
namespace {

/// If the line has this field and it is not null, moves it out and calls read(value).
template <class Read>
void take_field(JsonValue& line, std::string_view name, Read read) {
  const auto field = std::ranges::find(line.items, name, &JsonValue::key);
  if (field == line.items.end()) return;
  const JsonValue value = std::move(*field);
  line.items.erase(field);
  try {
    if (value.type != JsonValue::Type::Null) read(value);
  } catch (const Error& error) {
    throw Error(error.kind(), fmt::format("{}: {}", name, error.what()));
  }
}

/// Whether it starts as an event does, and ends before its first brace is closed.
bool is_cut_short(std::string_view line) {
  int depth = 0;
  bool is_in_text = false;
  for (size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (c == '\\') ++i;
    if (c == '"') is_in_text = !is_in_text;
    if (c == '{' && !is_in_text) ++depth;
    if (c == '}' && !is_in_text && --depth == 0) return false;
  }
  const auto begins = [&](std::string_view start) {
    return line.starts_with(start) || start.starts_with(line);
  };
  return begins(R"({"id": )") || begins(R"({"sequence": )");
}

}  // namespace

void JsonWatcher::add(JsonValue line, const formats::QueryReader& defaults) {
  bool is_of_groups = false;
  GroupOptions options;
  StandingOptions standing;
  std::optional<std::vector<std::string>> told;
  take_field(line, "groups", [&](const JsonValue& value) { formats::read(value, is_of_groups); });
  if (is_of_groups) {
    take_field(line, "min_size",
               [&](const JsonValue& value) { formats::read(value, options.min_size); });
    take_field(line, "max_groups",
               [&](const JsonValue& value) { formats::read(value, options.max_groups); });
  }
  take_field(line, "told", [&](const JsonValue& value) {
    standing.has_failed = value.find("error") != nullptr;
    if (standing.has_failed && value.find(is_of_groups ? "groups" : "members") == nullptr) return;
    if (is_of_groups) {
      options.since = formats::read_earlier_groups(value);
    } else {
      told = formats::read_members(value);
    }
  });
  const Database newest = watcher.snapshot();
  Request request = read_request(line, defaults, &newest, !is_of_groups, &standing.near_venue);
  if (request.error) throw Error(*request.error);
  if (request.id.empty()) bad_usage(R"(a standing query needs an "id", by which its events go)");
  if (is_of_groups) {
    watcher.add_groups(std::move(request.id), std::move(request.query), options, standing);
  } else {
    watcher.add(std::move(request.id), std::move(request.query), std::move(told), standing);
  }
}

std::optional<WatchEvent> JsonWatcher::next(std::optional<double> timeout, const Call& call) {
  std::optional<WatchEvent> event = watcher.next(timeout, call.stop);
  if (!event) return event;
  if (auto* members = std::get_if<MembersEvent>(&*event)) {
    formats::spell(members->warnings, spelling_);
  } else if (auto* groups = std::get_if<GroupsEvent>(&*event)) {
    formats::spell(groups->groups.warnings, spelling_);
  } else if (auto* failure = std::get_if<ErrorEvent>(&*event)) {
    failure->error = formats::spelt(failure->error, spelling_);
  }
  return event;
}

void EarlierEvents::read(std::string_view line) {
  // After a power cut, the end of a file may be zeros.
  line = line.substr(0, line.find('\0'));
  JsonValue event;
  try {
    read_json(line, event, "it");
  } catch (const Error& error) {
    if (is_cut_short(line)) return;
    throw Error(ErrorKind::BadInput, error.what());
  }
  const JsonValue* error = event.find("error");
  // An error with no sequence is of a line that was never watched.
  if (event.find("searches") != nullptr ||
      (error != nullptr && event.find("sequence") == nullptr)) {
    return;
  }
  const JsonValue* id = event.find("id");
  if (id == nullptr || event.find("sequence") == nullptr) {
    throw Error(ErrorKind::BadInput, "it is no event of `kith watch`");
  }
  const auto [last, is_first] = by_id_.try_emplace(json_text(*id));
  if (error == nullptr || is_first) {
    event.key = "told";
    last->second = std::move(event);
  } else if (last->second.find("error") == nullptr) {
    last->second.items.push_back(*error);
  }
}

void EarlierEvents::resume(JsonValue& query) const {
  const JsonValue* id = query.find("id");
  if (id == nullptr) return;
  const auto last = by_id_.find(json_text(*id));
  if (last == by_id_.end()) return;
  JsonValue event = last->second;
  // The events are later than the query's own `told`, which counts only if they are all errors.
  take_field(query, "told", [&](JsonValue told) {
    if (event.find("members") != nullptr || event.find("groups") != nullptr) return;
    if (told.type == JsonValue::Type::Array) {
      told.key = "members";
      event.items.push_back(std::move(told));
    } else {
      if (const JsonValue* error = event.find("error")) told.items.push_back(*error);
      event = std::move(told);
    }
  });
  query.items.push_back(std::move(event));
}

}  // namespace kith::service
