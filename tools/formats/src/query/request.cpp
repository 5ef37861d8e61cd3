// A query to and from JSON.
#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

#include "kith/guide.h"
#include "kith/messages.h"
#include "tools/formats/src/query/query_reader.h"
#include "tools/formats/src/text/values.h"
#include "tools/formats/src/text/words.h"

namespace kith {
namespace formats {
namespace {

/// Writes a field's value as read() takes it.
struct FieldJson {
  JsonWriter& json;
  const Database* database;

  void operator()(const auto& plain) const { json.value(plain); }
  template <class Value>
  void operator()(const std::optional<Value>& maybe) const {
    maybe ? (*this)(*maybe) : void(json.raw("null"));
  }
  void operator()(int count) const { count == kHighestK ? json.value("max") : json.value(count); }
  void operator()(const Limit& limit) const {
    if (!limit.measure || !std::isfinite(limit.value)) return (*this)(limit.value);
    json.value(fmt::format("{}{}", limit.value, limit.measure == RoadCost::Time ? 's' : 'm'));
  }
  void operator()(const Topics& topics) const {
    if (topics.weights.empty()) return (*this)(topics.names);
    json.object([&] {
      for (size_t i = 0; i < std::min(topics.names.size(), topics.weights.size()); ++i) {
        json.field(topics.names[i], topics.weights[i]);
      }
    });
  }
  void operator()(const Timestamp& time) const { json.value(format_timestamp(time)); }
  void operator()(const std::vector<Day>& days) const { json.value(day_names(days)); }
  void operator()(Window::Hours hours) const { json.value(std::vector{hours.first, hours.last}); }
  void operator()(Point point) const {
    if (database != nullptr) return (*this)(as_written(point, database->info().on_globe));
    json.object([&] { json.field("x", point.x).field("y", point.y); });
  }
};

void read_fields(const JsonValue& root, QueryReader& reader, Request& request) {
  if (root.type != JsonValue::Type::Object) {
    refuse_value(root, R"(a query such as {"user": "ann"})");
  }
  for (const JsonValue& value : root.items) {
    if (root.find(value.key) != &value) {
      bad_usage(fmt::format("the field {} is given twice", quote(value.key)));
    }
    if (value.key == "id") continue;
    if (value.key != "reveal" && value.key != "d") query_field(value.key);
    try {
      value.key == "reveal" ? read(value, request.reveal) : reader.read(value.key, value);
    } catch (const Error& error) {
      throw Error(error.kind(), fmt::format("{}: {}", value.key, error.what()));
    }
  }
}

/// Such an array may fill one long line, or have its bracket alone on the first.
bool opens_array_of_queries(std::string_view json) {
  constexpr std::string_view kBlanks = " \t\r\n";
  const size_t open = json.find_first_not_of(kBlanks);
  if (open == std::string_view::npos || json[open] != '[') return false;
  const size_t next = json.find_first_not_of(kBlanks, open + 1);
  return next == std::string_view::npos || json[next] == '{';
}

/// A word with a comma that starts as a number does is a point, however badly it is written.
bool names_a_venue(const JsonValue& near) {
  using Type = JsonValue::Type;
  if (near.type != Type::Word) return near.type == Type::String || near.type == Type::Number;
  const bool is_point =
      near.text.find(',') != std::string::npos && near.text.find_first_of("0123456789+-. ") == 0;
  return !is_point && !is_none(near);
}

std::string id_of(const JsonValue& root) {
  const JsonValue* id = root.find("id");
  return id != nullptr ? json_text(*id) : "";
}

}  // namespace

void QueryReader::read(std::string_view name, const JsonValue& value) {
  if ((name == "d" || name == "max_hops") && std::exchange(has_hops_, true)) {
    bad_usage("give `max_hops` or `d`, which is one more, but not both");
  }
  if (name == "d") {
    // The paper's d counts the users on a path, which is one more than its hops.
    query_.max_hops.reset();
    if (!is_none(value)) query_.max_hops = static_cast<int>(read_count(value, 1, INT_MAX)) - 1;
    return;
  }
  const Field& field = query_field(name);
  FieldValue typed = field.loosest();
  if (name == "near") near_venue_.reset();
  if (std::holds_alternative<int>(typed)) {
    typed = name == "k" && value.text == "max"
                ? kHighestK
                : static_cast<int>(read_count(value, static_cast<uint64_t>(field.least), INT_MAX));
  } else if (name == "near" && names_a_venue(value)) {
    near_venue_ = value.text;
  } else if (value.type != JsonValue::Type::Null || name == "user") {
    const auto read_into = [&](auto& target) {
      constexpr bool kMayBeNone = requires { target.has_value(); };
      if (!kMayBeNone || !is_none(value)) formats::read(value, target);
    };
    std::visit(read_into, typed);
  }
  if (std::holds_alternative<std::optional<Point>>(typed)) {
    near_is_as_written_ = value.type != JsonValue::Type::Object;
  }
  field.set(query_, std::move(typed));
}

Query QueryReader::on(const Database* database) && {
  if (near_venue_) {
    if (database == nullptr) bad_usage("near: the id of a venue needs a database");
    query_.near = venue_point(*database, *near_venue_);
  } else if (query_.near && near_is_as_written_) {
    if (database == nullptr) {
      bad_usage(R"(near: expected {"lat": 40.7, "lon": -74} or {"x": 1, "y": 2} with no database)");
    }
    if (database->info().on_globe) std::swap(query_.near->x, query_.near->y);
  }
  return std::move(query_);
}

std::string QueryReader::take_near_venue() {
  if (near_venue_.value_or("").empty()) return "";
  query_.near.reset();
  return std::exchange(near_venue_, std::nullopt).value_or("");
}

Request read_request(const JsonValue& root, const Query& defaults, const Database* database,
                     bool needs_user) {
  return read_request(root, QueryReader(defaults), database, needs_user, nullptr);
}

Request read_request(const JsonValue& root, QueryReader defaults, const Database* database,
                     bool needs_user, std::string* near_venue) {
  Request request{.id = id_of(root)};
  try {
    read_fields(root, defaults, request);
    if (near_venue != nullptr) *near_venue = defaults.take_near_venue();
    request.query = std::move(defaults).on(database);
    if (needs_user && request.query.user.empty() && root.find("user") == nullptr) {
      bad_usage(R"(the field "user" is required)");
    }
  } catch (const Error& error) {
    request.error = error;
  }
  return request;
}

}  // namespace formats

Request parse_request(std::string_view json, const Query& defaults, const Database* database) {
  formats::JsonValue root;
  try {
    if (formats::opens_array_of_queries(json)) {
      formats::bad_usage(
          "a query must be a JSON object, not an array: a batch has one object a line, which jq -c "
          "'.[]' makes of an array");
    }
    if (json.size() > Request::kLongest) {
      throw Error(ErrorKind::LimitExceeded,
                  fmt::format("the query is longer than {} bytes", Request::kLongest));
    }
    formats::read_json(json, root);
  } catch (const Error& error) {
    return {.id = formats::id_of(root), .error = error};
  }
  return formats::read_request(root, defaults, database);
}

std::string to_json(const Query& query, const Database* database) {
  formats::JsonWriter json;
  json.object([&] {
    for (const Field& field : query_fields()) {
      if (!formats::is_written(field, query)) continue;
      std::visit(formats::FieldJson{json.key(field.name), database}, field.of(query));
    }
  });
  return json.take();
}

}  // namespace kith
