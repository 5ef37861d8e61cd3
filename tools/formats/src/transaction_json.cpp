// Transactions from JSON, and what their commits print.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <optional>

#include "kith/inputs.h"
#include "kith/messages.h"
#include "storage/src/base/parse_number.h"
#include "tools/formats/command_formats.h"
#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/text/json_reader.h"

namespace kith {
namespace {

using formats::JsonValue;

[[noreturn]] void refuse_change(const std::string& message) {
  throw Error(ErrorKind::BadInput, message);
}

/// The fields of one change. A null is refused wherever leaving the field out would mean more.
class ChangeFields {
 public:
  ChangeFields(const JsonValue& object, bool on_globe) : on_globe(on_globe), object_(object) {}

  const JsonValue* find(std::string_view name) const { return object_.find(name); }
  /// Null also for a field that holds null, as a data frame writes an empty cell.
  const JsonValue* given(std::string_view name) const {
    const JsonValue* field = find(name);
    return field != nullptr && field->type != JsonValue::Type::Null ? field : nullptr;
  }
  const JsonValue& required(std::string_view name) const {
    if (const JsonValue* field = find(name)) return *field;
    refuse_change(fmt::format("the field {} is missing", quote(name)));
  }

  std::string text(std::string_view name) const {
    const JsonValue& field = required(name);
    if (field.type != JsonValue::Type::String && field.type != JsonValue::Type::Number) {
      refuse_change(fmt::format("{} must be text", quote(name)));
    }
    return field.text;
  }
  std::string text_if_given(std::string_view name) const { return given(name) ? text(name) : ""; }

  static double number(const JsonValue& field) {
    const std::optional<double> value = parse_number<double>(field.text);
    if (field.type != JsonValue::Type::Number || !value) {
      refuse_change(fmt::format("{} must be a number", quote(field.key)));
    }
    return *value;
  }

  /// It is exact up to 2^64, which a double would not be. A data frame may add ".0".
  uint64_t count(std::string_view name) const {
    std::string digits = text(name);
    if (digits.ends_with(".0")) digits.resize(digits.size() - 2);
    const std::optional<uint64_t> value = parse_number<uint64_t>(digits);
    if (!value) refuse_change(fmt::format("{} must be a whole number, 0 or more", quote(name)));
    return *value;
  }

  const bool on_globe;

 private:
  const JsonValue& object_;
};

Change read_set_arc(const ChangeFields& fields) {
  SetArc arc{fields.text("from"), fields.text("to")};
  const JsonValue* influence = fields.given("influence");
  if (influence == nullptr) return arc;
  if (influence->type != JsonValue::Type::Object) {
    refuse_change(R"("influence" must give topics their probabilities, as in {"sport": 0.8})");
  }
  for (const JsonValue& topic : influence->items) {
    const bool is_empty = topic.type == JsonValue::Type::Null;
    arc.influence.emplace_back(topic.key, is_empty ? 0 : ChangeFields::number(topic));
  }
  return arc;
}

std::optional<Point> read_checkin_point(const ChangeFields& fields) {
  const bool has_degrees = fields.given("lat") != nullptr || fields.given("lon") != nullptr;
  const bool has_axes = fields.given("x") != nullptr || fields.given("y") != nullptr;
  if (fields.on_globe ? has_axes : has_degrees) {
    refuse_change(fields.on_globe ? "this database is on the globe: give lat and lon"
                                  : "this database is planar: give x and y");
  }
  if (!has_degrees && !has_axes) return std::nullopt;
  return Point{ChangeFields::number(fields.required(has_degrees ? "lon" : "x")),
               ChangeFields::number(fields.required(has_degrees ? "lat" : "y"))};
}

Change read_add_checkin(const ChangeFields& fields) {
  AddCheckin checkin{.user = fields.text("user"),
                     .point = read_checkin_point(fields),
                     .venue = {fields.text_if_given("venue"), fields.text_if_given("name"),
                               fields.text_if_given("category")},
                     .offset = fields.text_if_given("offset")};
  if (const JsonValue* count = fields.given("count")) {
    const double value = ChangeFields::number(*count);
    if (value < 1 || value > UINT32_MAX || value != std::floor(value)) {
      refuse_change(
          fmt::format("{} must be a whole number from 1 to {}", quote("count"), UINT32_MAX));
    }
    checkin.count = static_cast<uint32_t>(value);
  }
  if (fields.given("time") == nullptr) return checkin;
  const CellTime time = read_cell_time(fields.text("time"));
  if (time.is_unix) {
    checkin.time = time.written.clock;
  } else if (time.is_day) {
    // A date alone is a day of the place's own calendar.
    checkin.local_time = time.written.clock;
  } else {
    checkin.timestamp = time.written;
  }
  return checkin;
}

Change read_set_venue(const ChangeFields& fields) {
  SetVenue change{fields.text("venue"), read_checkin_point(fields)};
  if (fields.given("name") != nullptr) change.name = fields.text("name");
  if (fields.given("category") != nullptr) change.category = fields.text("category");
  return change;
}

Change read_remove_checkins(const ChangeFields& fields) {
  RemoveCheckins change;
  if (fields.find("user") != nullptr) change.user = fields.text("user");
  if (fields.find("from") != nullptr) change.from = parse_timestamp(fields.text("from"));
  if (fields.find("until") != nullptr) change.until = parse_timestamp(fields.text("until"));
  return change;
}

Change read_add_action(const ChangeFields& fields) {
  AddAction action{fields.text("user"), fields.text("item")};
  const JsonValue* given = fields.given("time");
  if (given == nullptr) return action;
  // As in a file, a small whole number is a step, and counts as that many seconds.
  constexpr size_t kMostDigitsOfStep = 4;
  if (given->text.size() <= kMostDigitsOfStep && given->type == JsonValue::Type::Number) {
    action.when.time = fields.count("time");
    return action;
  }
  const CellTime time = read_cell_time(fields.text("time"));
  if (time.is_unix) {
    action.when.time = time.written.clock;
  } else if (time.is_day) {
    action.when.local_time = time.written.clock;
  } else {
    action.timestamp = time.written;
  }
  return action;
}

Change read_remove_actions(const ChangeFields& fields) {
  const auto [user, from, until] = std::get<RemoveCheckins>(read_remove_checkins(fields));
  RemoveActions change{.user = user, .from = from, .until = until};
  if (fields.find("item") != nullptr) change.item = fields.text("item");
  return change;
}

Change read_set_item(const ChangeFields& fields) {
  SetItem change{fields.text("item")};
  if (fields.given("text") != nullptr) change.text = fields.text("text");
  if (fields.given("category") != nullptr) change.category = fields.text("category");
  return change;
}

struct Operation {
  std::string name;
  std::vector<std::string> fields;
  Change (*read)(const ChangeFields&);
};

const std::vector<Operation>& operations() {
  using Fields = const ChangeFields&;
  static const std::vector<Operation> all = {
      {"set_arc", {"from", "to", "influence"}, read_set_arc},
      {"remove_friendship",
       {"from", "to"},
       [](Fields f) -> Change { return RemoveFriendship{f.text("from"), f.text("to")}; }},
      {"add_checkin",
       {"user", "lat", "lon", "x", "y", "count", "time", "offset", "venue", "name", "category"},
       read_add_checkin},
      {"remove_checkins", {"user", "from", "until"}, read_remove_checkins},
      {"add_keyword",
       {"user", "keyword"},
       [](Fields f) -> Change { return AddKeyword{f.text("user"), f.text("keyword")}; }},
      {"remove_keyword",
       {"user", "keyword"},
       [](Fields f) -> Change { return RemoveKeyword{f.text("user"), f.text("keyword")}; }},
      {"set_attribute",
       {"user", "column", "value"},
       [](Fields f) -> Change {
         f.required("value");
         return SetAttribute{f.text("user"), f.text("column"), f.text_if_given("value")};
       }},
      {"remove_user", {"user"}, [](Fields f) -> Change { return RemoveUser{f.text("user")}; }},
      {"set_venue", {"venue", "lat", "lon", "x", "y", "name", "category"}, read_set_venue},
      {"remove_venue", {"venue"}, [](Fields f) -> Change { return RemoveVenue{f.text("venue")}; }},
      {"add_action", {"user", "item", "time"}, read_add_action},
      {"remove_actions", {"user", "item", "from", "until"}, read_remove_actions},
      {"set_item", {"item", "text", "category"}, read_set_item},
      {"advance",
       {"source", "offset"},
       [](Fields f) -> Change { return Advance{f.text("source"), f.count("offset")}; }},
      {"expect", {"sequence"}, [](Fields f) -> Change { return Expect{f.count("sequence")}; }}};
  return all;
}

Change read_change(const JsonValue& object, bool on_globe) {
  if (object.type != JsonValue::Type::Object) {
    refuse_change(R"(a change is an object such as {"op": "remove_user", "user": "ann"})");
  }
  const ChangeFields fields(object, on_globe);
  const std::string op = fields.text("op");
  const auto operation = std::ranges::find(operations(), op, &Operation::name);
  if (operation == operations().end()) {
    std::vector<std::string> names;
    for (const Operation& known : operations()) names.push_back(known.name);
    refuse_change(fmt::format("unknown op {}: did you mean {}?", quote(op),
                              quote(nearest_spelling(op, names))));
  }
  for (const JsonValue& field : object.items) {
    if (field.key != "op" && std::ranges::count(operation->fields, field.key) == 0) {
      refuse_change(fmt::format("{} has no field {}: did you mean {}?", op, quote(field.key),
                                quote(nearest_spelling(field.key, operation->fields))));
    }
    if (fields.find(field.key) != &field) {
      refuse_change(fmt::format("the field {} is given twice", quote(field.key)));
    }
  }
  return operation->read(fields);
}

}  // namespace

std::vector<ChangeKind> change_kinds() {
  std::vector<ChangeKind> kinds;
  for (const Operation& operation : operations())
    kinds.push_back({operation.name, operation.fields});
  return kinds;
}

Transaction parse_transaction(std::string_view json, bool on_globe) {
  Transaction transaction;
  size_t changes = 0;
  // The rest of the line is still read after a bad change, since broken JSON is the likelier cause.
  std::optional<Error> refusal;
  bool is_list = false;
  const auto take = [&](const JsonValue& item, bool is_in_list) {
    is_list = is_in_list;
    if (++changes > kMaxChanges) {
      throw Error(ErrorKind::LimitExceeded,
                  fmt::format("a transaction holds at most {} changes: split it", kMaxChanges));
    }
    try {
      if (!refusal) transaction.push_back(read_change(item, on_globe));
    } catch (const Error& error) {
      refusal = error;
    }
  };
  std::string where;
  try {
    formats::read_json_items(json, "the transaction", take);
    if (!refusal) return transaction;
    if (is_list) where = fmt::format("change {} of {}: ", transaction.size() + 1, changes);
  } catch (const Error& error) {
    refusal = error;
  } catch (const std::bad_alloc&) {
    transaction = Transaction();
    refusal.emplace(ErrorKind::LimitExceeded, "out of memory for this transaction: split it");
  }
  const bool is_limit = refusal->kind() == ErrorKind::LimitExceeded;
  throw Error(is_limit ? refusal->kind() : ErrorKind::BadInput, where + refusal->what());
}

std::string format_commit(const Commit& commit) {
  return formats::json_line([&](formats::JsonWriter& json) {
    json.field("sequence", commit.sequence);
    if (commit.skipped) json.field("skipped", true);
    if (!commit.warnings.empty()) json.field("warnings", commit.warnings);
  });
}

std::string format_status(const WriterStatus& status) {
  return formats::json_line([&](formats::JsonWriter& json) {
    json.field("running", !status.stopped).field("compacting", status.is_compacting);
    if (status.stopped)
      json.field("error", status.stopped->what()).field("error_code", status.stopped->code());
    if (status.is_compacting) json.field("stage", status.stage).field("done", status.done);
    if (status.failed_compaction) json.field("failed_compaction", status.failed_compaction->what());
  });
}

std::string format_counters(const Counters& counters) {
  return formats::json_line([&](formats::JsonWriter& json) {
    json.field("pool_hits", counters.pool_hits).field("page_reads", counters.page_reads);
    json.field("evictions", counters.evictions).field("commits", counters.commits);
    json.field("log_bytes", counters.log_bytes).field("layers", counters.layers);
    json.field("compactions", counters.compactions);
  });
}

}  // namespace kith
