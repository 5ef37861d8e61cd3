// The only file that includes nlohmann-json, which is slow to compile.
#include "tools/formats/src/text/json_reader.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "kith/error.h"
#include "kith/messages.h"

namespace kith::formats {
namespace {

using JsonType = JsonValue::Type;

/// Hears the parser's events. A container joins its parent only once it is closed.
class JsonTreeBuilder {
 public:
  explicit JsonTreeBuilder(std::string_view what) : what_(what) {}

  bool null() { return add({JsonType::Null, "null"}); }
  bool boolean(bool truth) { return add({JsonType::Boolean, truth ? "true" : "false"}); }
  // Only a number with a minus sign comes here, so a zero was written -0.
  bool number_integer(int64_t number) {
    return add({JsonType::Number, number == 0 ? "-0" : std::to_string(number)});
  }
  bool number_unsigned(uint64_t number) { return add({JsonType::Number, std::to_string(number)}); }
  bool number_float(double /*number*/, std::string digits) {
    // The parser has put in the decimal mark of the program's locale.
    const size_t mark = digits.find_first_not_of("0123456789+-eE");
    if (mark != std::string::npos) digits[mark] = '.';
    return add({JsonType::Number, std::move(digits)});
  }
  bool string(std::string& text) { return add({JsonType::String, text}); }
  static bool binary(nlohmann::json::binary_t& /*bytes*/) { return false; }
  bool key(std::string& name) {
    key_ = name;
    return true;
  }
  bool start_object(size_t /*size*/) { return open(JsonType::Object); }
  bool start_array(size_t /*size*/) { return open(JsonType::Array); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }

  bool parse_error(size_t position, const std::string& token,
                   const nlohmann::json::exception& /*error*/) const {
    constexpr size_t kShown = 30;
    const std::string last = token.substr(token.size() - std::min(token.size(), kShown));
    throw Error(ErrorKind::InvalidArgument, fmt::format("{} is not valid JSON at byte {}, near {}",
                                                        what_, position, quote(last)));
  }

  JsonValue take_root() { return std::move(open_.empty() ? root_ : open_.front()); }

 private:
  bool add(JsonValue value) {
    value.key = std::exchange(key_, {});
    return place(std::move(value));
  }

  bool place(JsonValue value) {
    (open_.empty() ? root_ : open_.back().items.emplace_back()) = std::move(value);
    return true;
  }

  bool open(JsonType type) {
    if (open_.size() == kDeepestJson) {
      throw Error(ErrorKind::LimitExceeded,
                  fmt::format("{}'s JSON is nested more than {} deep", what_, kDeepestJson));
    }
    open_.push_back({.type = type, .key = std::exchange(key_, {})});
    open_.back().items.reserve(open_.size() == 1 ? 8 : 0);
    return true;
  }

  bool close() {
    JsonValue closed = std::move(open_.back());
    open_.pop_back();
    return place(std::move(closed));
  }

  std::string_view what_;
  JsonValue root_;
  std::vector<JsonValue> open_;
  std::string key_;
};

}  // namespace

void read_json(std::string_view text, JsonValue& root, std::string_view what) {
  // The parser would take a zero byte for the end of the text.
  if (text.find('\0') != std::string_view::npos) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("{} holds a zero byte; save it as UTF-8", what));
  }
  JsonTreeBuilder builder(what);
  try {
    nlohmann::json::sax_parse(text.begin(), text.end(), &builder);
  } catch (const Error&) {
    root = builder.take_root();
    throw;
  }
  root = builder.take_root();
}

void write_value(JsonWriter& json, const JsonValue& value) {
  if (value.type == JsonType::String || value.type == JsonType::Word) {
    json.value(value.text);
  } else if (value.type == JsonType::Array) {
    json.array(value.items, [&](const JsonValue& item) { write_value(json, item); });
  } else if (value.type == JsonType::Object) {
    json.object([&] {
      for (const JsonValue& field : value.items) write_value(json.key(field.key), field);
    });
  } else {
    json.raw(value.text);
  }
}

}  // namespace kith::formats
