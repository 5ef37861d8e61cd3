// A query to and from JSON.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <charconv>
#include <climits>
#include <cmath>
#include <utility>

#include "kith/formats.h"
#include "kith/messages.h"
#include "tools/formats/src/text/json_reader.h"
#include "tools/formats/src/text/words.h"

namespace kith {
namespace {

using formats::JsonValue;
using FieldType = JsonValue::Type;

[[noreturn]] void refuse_request(const std::string& message) {
  throw Error(ErrorKind::InvalidArgument, message);
}

std::string as_json(const JsonValue& value) {
  formats::JsonWriter json;
  write_value(json, value);
  return json.take();
}

[[noreturn]] void refuse_value(const JsonValue& value, std::string_view wanted) {
  const std::string got = value.type == FieldType::String   ? "the text " + quote(value.text)
                          : value.type == FieldType::Array  ? "a list"
                          : value.type == FieldType::Object ? "an object"
                                                            : value.text.substr(0, 40);
  refuse_request(fmt::format("expected {}, not {}", wanted, got));
}

bool is_null(const JsonValue& value) { return value.type == FieldType::Null; }

std::string read_name(const JsonValue& value) {
  if (value.type != FieldType::String && value.type != FieldType::Number) {
    refuse_value(value, "text");
  }
  return value.text;
}

std::vector<std::string> read_names(const JsonValue& value) {
  if (value.type != FieldType::Array && !is_null(value)) {
    refuse_value(value, R"(a list such as ["a", "b"])");
  }
  std::vector<std::string> names(value.items.size());
  std::ranges::transform(value.items, names.begin(), read_name);
  return names;
}

template <typename Number>
bool read_digits(const JsonValue& value, Number& number) {
  const char* end = value.text.data() + value.text.size();
  return value.type == FieldType::Number &&
         std::from_chars(value.text.data(), end, number) == std::from_chars_result{end, {}};
}

double read_number(const JsonValue& value) {
  double number = 0;
  if (!read_digits(value, number)) refuse_value(value, "a number");
  return number;
}

uint64_t read_count(const JsonValue& value, uint64_t least, uint64_t most) {
  uint64_t count = 0;
  bool whole = read_digits(value, count);
  // Data frames write 3.0, and people 1e6.
  if (double number = 0; !whole && read_digits(value, number)) {
    whole = number >= 0 && number < 0x1p64 && number == std::floor(number);
    count = whole ? static_cast<uint64_t>(number) : 0;
  }
  if (!whole || count < least || count > most) {
    refuse_value(value, fmt::format("a whole number from {} to {}", least, most));
  }
  return count;
}

void read_topics(const JsonValue& value, Query& query) {
  query.topics.clear();
  query.topic_weights.clear();
  if (value.type != FieldType::Object) {
    query.topics = read_names(value);
    return;
  }
  for (const JsonValue& weight : value.items) {
    query.topics.push_back(weight.key);
    query.topic_weights.push_back(read_number(weight));
  }
}

/// The paper's d counts the users on a path, which is one more than its hops.
std::optional<int> read_hops(const JsonValue& value, unsigned offset) {
  if (is_null(value)) return std::nullopt;
  return static_cast<int>(read_count(value, offset, INT_MAX) - offset);
}

void read_limit(const JsonValue& value, std::optional<double>& limit,
                std::optional<RoadCost>& measure) {
  limit.reset();
  measure.reset();
  if (is_null(value)) return;
  const Limit read =
      value.type == FieldType::String ? parse_limit(value.text) : Limit{read_number(value)};
  limit = read.value;
  measure = read.measure;
}

bool read_truth(const JsonValue& value) {
  if (value.type != FieldType::Boolean && !is_null(value)) refuse_value(value, "true or false");
  return value.text == "true";
}

std::optional<uint64_t> read_optional_count(const JsonValue& value) {
  return is_null(value) ? std::nullopt : std::optional(read_count(value, 0, UINT64_MAX));
}

std::optional<Timestamp> read_time(const JsonValue& value) {
  if (is_null(value)) return std::nullopt;
  if (value.type != FieldType::String) refuse_value(value, R"(a time such as "2024-03-01")");
  return parse_timestamp(value.text);
}

void read_days(const JsonValue& value, Query& query) {
  query.window.days.clear();
  for (const std::string& name : read_names(value)) query.window.days.push_back(parse_day(name));
}

void read_hours(const JsonValue& value, Query& query) {
  query.window.hours.reset();
  if (is_null(value)) return;
  if (value.type != FieldType::Array || value.items.size() != 2) {
    refuse_value(value, "two hours such as [18, 2]");
  }
  query.window.hours = {static_cast<int>(read_count(value.items[0], 0, 24)),
                        static_cast<int>(read_count(value.items[1], 0, 24))};
}

std::optional<Point> read_place(const JsonValue& value, const Database* database) {
  if (is_null(value)) return std::nullopt;
  if (value.items.size() == 2) {
    const JsonValue& a = value.items[0];
    const JsonValue& b = value.items[1];
    const Point written{read_number(a), read_number(b)};
    const Point swapped{written.y, written.x};
    if (value.type == FieldType::Array && database != nullptr) {
      return database->info().on_globe ? swapped : written;
    }
    for (const auto& [x, y] : {std::pair("x", "y"), std::pair("lon", "lat")}) {
      if (a.key == x && b.key == y) return written;
      if (a.key == y && b.key == x) return swapped;
    }
  }
  refuse_value(value, database != nullptr
                          ? "two numbers: [lat, lon], or [x, y] for planar data"
                          : R"({"lat": 40.7, "lon": -74} or {"x": 1, "y": 2} with no database)");
}

struct QueryField {
  std::string_view name;
  void (*read)(const JsonValue&, Query&);
};

constexpr auto kQueryFields = std::to_array<QueryField>({
    {"user", [](const JsonValue& v, Query& q) { q.user = read_name(v); }},
    {"keywords", [](const JsonValue& v, Query& q) { q.keywords = read_names(v); }},
    {"topics", read_topics},
    {"k", [](const JsonValue& v, Query& q) { q.k = static_cast<int>(read_count(v, 2, INT_MAX)); }},
    {"max_hops", [](const JsonValue& v, Query& q) { q.max_hops = read_hops(v, 0); }},
    {"d", [](const JsonValue& v, Query& q) { q.max_hops = read_hops(v, 1); }},
    {"max_distance",
     [](const JsonValue& v, Query& q) { read_limit(v, q.max_distance, q.max_distance_measure); }},
    {"min_influence",
     [](const JsonValue& v, Query& q) { q.min_influence = is_null(v) ? 0 : read_number(v); }},
    {"with", [](const JsonValue& v, Query& q) { q.with = read_names(v); }},
    {"without", [](const JsonValue& v, Query& q) { q.without = read_names(v); }},
    {"max_steps", [](const JsonValue& v, Query& q) { q.max_steps = read_optional_count(v); }},
    {"timeout",
     [](const JsonValue& v, Query& q) {
       q.timeout = is_null(v) ? std::nullopt : std::optional(read_number(v));
     }},
    {"from", [](const JsonValue& v, Query& q) { q.window.from = read_time(v); }},
    {"until", [](const JsonValue& v, Query& q) { q.window.until = read_time(v); }},
    {"days", read_days},
    {"hours", read_hours},
    {"exclude_categories",
     [](const JsonValue& v, Query& q) { q.exclude_categories = read_names(v); }},
    {"within", [](const JsonValue& v, Query& q) { read_limit(v, q.within, q.within_measure); }},
    {"min_visits", [](const JsonValue& v, Query& q) { q.min_visits = read_optional_count(v); }},
    {"friends_only", [](const JsonValue& v, Query& q) { q.friends_only = read_truth(v); }},
    {"cover", [](const JsonValue& v, Query& q) { q.cover = read_names(v); }},
    {"max_size", [](const JsonValue& v, Query& q) { q.max_size = read_optional_count(v); }},
    {"ignore_unknown", [](const JsonValue& v, Query& q) { q.ignore_unknown = read_truth(v); }},
    // These three need more than the query, so they are read apart.
    {"reveal", [](const JsonValue&, Query&) {}},
    {"near", [](const JsonValue&, Query&) {}},
    {"id", [](const JsonValue&, Query&) {}},
});

size_t find_query_field(std::string_view name) {
  const auto* found = std::ranges::find(kQueryFields, name, &QueryField::name);
  if (found != kQueryFields.end()) return static_cast<size_t>(found - kQueryFields.begin());
  std::vector<std::string> known(kQueryFields.size());
  std::ranges::transform(kQueryFields, known.begin(), &QueryField::name);
  refuse_request(fmt::format("unknown field {}; did you mean {}?", quote(name),
                             quote(nearest_spelling(name, known))));
}

void read_query_fields(const JsonValue& root, const Database* database, Request& request) {
  Query& query = request.query;
  if (root.type != FieldType::Object) refuse_value(root, R"(a query such as {"user": "ann"})");
  std::bitset<kQueryFields.size()> seen;
  for (const JsonValue& value : root.items) {
    const size_t field = find_query_field(value.key);
    if (seen[field]) refuse_request(fmt::format("the field {} is given twice", quote(value.key)));
    seen[field] = true;
    try {
      kQueryFields[field].read(value, query);
      if (value.key == "near") query.near = read_place(value, database);
      if (value.key == "reveal") request.reveal = parse_reveal(read_names(value));
    } catch (const Error& error) {
      throw Error(error.kind(), fmt::format("{}: {}", value.key, error.what()));
    }
  }
  if (seen[find_query_field("d")] && seen[find_query_field("max_hops")]) {
    refuse_request("give max_hops or d (which is max_hops + 1), not both");
  }
  if (!seen[find_query_field("user")] && query.user.empty()) {
    refuse_request(R"(the field "user" is required)");
  }
}

void write_limit(formats::JsonWriter& json, std::string_view name, std::optional<double> limit,
                 std::optional<RoadCost> measure) {
  if (!limit) return;
  if (measure && std::isfinite(*limit)) {
    json.field(name, fmt::format("{}{}", *limit, measure == RoadCost::Time ? 's' : 'm'));
  } else {
    json.field(name, limit);
  }
}

void write_window_fields(formats::JsonWriter& json, const Window& window) {
  if (window.from) json.field("from", format_timestamp(*window.from));
  if (window.until) json.field("until", format_timestamp(*window.until));
  if (!window.days.empty()) {
    json.key("days").array(window.days, [&](Day day) { json.value(to_string(day)); });
  }
  if (window.hours) json.field("hours", std::vector{window.hours->first, window.hours->last});
}

void write_narrowing_fields(formats::JsonWriter& json, const Query& query,
                            const Database* database) {
  write_window_fields(json, query.window);
  if (!query.exclude_categories.empty()) json.field("exclude_categories", query.exclude_categories);
  if (query.near && database != nullptr) {
    json.field("near", formats::as_written(*query.near, database->info().on_globe));
  } else if (query.near) {
    json.key("near").object([&] { json.field("x", query.near->x).field("y", query.near->y); });
  }
  write_limit(json, "within", query.within, query.within_measure);
  if (query.min_visits) json.field("min_visits", query.min_visits);
  if (query.friends_only) json.field("friends_only", true);
  if (!query.cover.empty()) json.field("cover", query.cover);
  if (query.max_size) json.field("max_size", query.max_size);
}

/// Such an array may fill one long line, or have its bracket alone on the first.
bool opens_array_of_queries(std::string_view json) {
  constexpr std::string_view kBlanks = " \t\r\n";
  const size_t open = json.find_first_not_of(kBlanks);
  if (open == std::string_view::npos || json[open] != '[') return false;
  const size_t next = json.find_first_not_of(kBlanks, open + 1);
  return next == std::string_view::npos || json[next] == '{';
}

}  // namespace

Reveal parse_reveal(std::span<const std::string> names) {
  Reveal reveal;
  for (const std::string& name : names) {
    if (name != "keywords" && name != "places") {
      refuse_request(fmt::format("{} cannot be revealed: name keywords or places", quote(name)));
    }
    (name == "keywords" ? reveal.keywords : reveal.places) = true;
  }
  return reveal;
}

Request parse_request(std::string_view json, const Query& defaults, const Database* database) {
  Request request{.query = defaults};
  JsonValue root;
  try {
    if (opens_array_of_queries(json)) {
      throw Error(ErrorKind::InvalidArgument,
                  "a query must be a JSON object, not an array: a batch has one object a line, "
                  "which jq -c '.[]' makes of an array");
    }
    if (json.size() > Request::kLongest) {
      throw Error(ErrorKind::LimitExceeded,
                  fmt::format("the query is longer than {} bytes", Request::kLongest));
    }
    formats::read_json(json, root);
    read_query_fields(root, database, request);
    const auto distance = std::ranges::find(root.items, "max_distance", &JsonValue::key);
    if (distance != root.items.end() && !is_null(*distance))
      request.written_distance = distance->text;
  } catch (const Error& error) {
    request.error = error;
  }
  const auto id = std::ranges::find(root.items, "id", &JsonValue::key);
  if (id != root.items.end()) request.id = as_json(*id);
  return request;
}

std::string to_json(const Query& query, const Database* database) {
  formats::JsonWriter json;
  json.object([&] {
    json.field("user", query.user);
    if (!query.keywords.empty()) json.field("keywords", query.keywords);
    if (!query.topic_weights.empty()) {
      json.key("topics").object([&] {
        for (size_t i = 0; i < std::min(query.topics.size(), query.topic_weights.size()); ++i) {
          json.field(query.topics[i], query.topic_weights[i]);
        }
      });
    } else if (!query.topics.empty()) {
      json.field("topics", query.topics);
    }
    json.field("k", query.k).field("max_hops", query.max_hops);
    write_limit(json, "max_distance", query.max_distance, query.max_distance_measure);
    if (query.min_influence != 0) json.field("min_influence", query.min_influence);
    if (!query.with.empty()) json.field("with", query.with);
    if (!query.without.empty()) json.field("without", query.without);
    if (query.ignore_unknown) json.field("ignore_unknown", true);
    write_narrowing_fields(json, query, database);
    if (query.max_steps) json.field("max_steps", query.max_steps);
    if (query.timeout) json.field("timeout", query.timeout);
  });
  return json.take();
}

}  // namespace kith
