// The only file that includes nlohmann-json, which is slow to compile.
#include "tools/formats/src/text/json_reader.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "kith/error.h"
#include "kith/messages.h"

namespace kith::formats {
namespace {

using JsonType = JsonValue::Type;

constexpr size_t kMostControlCharacters = size_t{1} << 20;

/// At a fault the parser spells out all that came after the last string, in several copies, and
/// with eight bytes for each control character.
bool has_too_many_blanks(std::string_view text) {
  if (text.size() <= kMostControlCharacters) return false;
  size_t since_string = 0;
  return std::ranges::any_of(text, [&](unsigned char byte) {
    since_string = byte == '"' ? 0 : since_string + (byte < ' ' ? 1 : 0);
    return since_string > kMostControlCharacters;
  });
}

/// Hears the parser's events. A container joins its parent only once it is closed.
class JsonTreeBuilder {
 public:
  using Take = std::function<void(const JsonValue&, bool)>;

  explicit JsonTreeBuilder(std::string_view what, Take take = {})
      : what_(what), take_(std::move(take)) {}

  void parse(std::string_view text) {
    // The parser would take a zero byte for the end of the text.
    if (text.find('\0') != std::string_view::npos) {
      throw Error(ErrorKind::InvalidArgument,
                  fmt::format("{} holds a zero byte; save it as UTF-8", what_));
    }
    if (has_too_many_blanks(text)) {
      throw Error(ErrorKind::LimitExceeded,
                  fmt::format("{} has more than {} tabs and line ends between two strings", what_,
                              kMostControlCharacters));
    }
    nlohmann::json::sax_parse(text.begin(), text.end(), this);
  }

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
    if (take_) {
      const bool is_item = open_.size() == 1 && open_.front().type == JsonType::Array;
      if (is_item || open_.empty()) {
        if (is_item || value.type != JsonType::Array) take_(value, is_item);
        values_in_item_ = 0;
        return true;
      }
      if (++values_in_item_ > kMostValuesPerItem) {
        throw Error(ErrorKind::LimitExceeded, fmt::format("{} has an item of more than {} values",
                                                          what_, kMostValuesPerItem));
      }
    }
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
  Take take_;
  size_t values_in_item_ = 0;
  JsonValue root_;
  std::vector<JsonValue> open_;
  std::string key_;
};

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

}  // namespace

void read_json(std::string_view text, JsonValue& root, std::string_view what) {
  JsonTreeBuilder builder(what);
  try {
    builder.parse(text);
  } catch (const Error&) {
    root = builder.take_root();
    throw;
  }
  root = builder.take_root();
}

void read_json_items(std::string_view text, std::string_view what,
                     const std::function<void(const JsonValue&, bool)>& take) {
  JsonTreeBuilder(what, take).parse(text);
}

std::string json_text(const JsonValue& value) {
  JsonWriter json;
  write_value(json, value);
  return json.take();
}

}  // namespace kith::formats
