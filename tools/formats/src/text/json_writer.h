#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kith::formats {

/// Writes JSON on one line. Whatever bytes a string holds, the result is valid UTF-8 with no
/// control character and no '<', so it is safe in a terminal and inside a <script>.
class JsonWriter {
 public:
  JsonWriter& value(std::string_view text);
  JsonWriter& value(const char* text) { return value(std::string_view(text)); }
  JsonWriter& value(bool truth) { return raw(truth ? "true" : "false"); }
  /// The shortest digits that read back as `number`; null if it is not finite.
  JsonWriter& value(double number);
  JsonWriter& value(uint64_t number);
  JsonWriter& value(int64_t number);
  JsonWriter& value(uint32_t number) { return value(uint64_t{number}); }
  JsonWriter& value(int number) { return value(int64_t{number}); }

  template <typename Value>
  JsonWriter& value(const std::optional<Value>& maybe) {
    return maybe ? value(*maybe) : raw("null");
  }
  template <typename Item>
  JsonWriter& value(const std::vector<Item>& items) {
    return array(items, [this](const Item& item) { value(item); });
  }

  /// A value that is JSON already.
  JsonWriter& raw(std::string_view json);

  JsonWriter& key(std::string_view name);
  template <typename Value>
  JsonWriter& field(std::string_view name, const Value& content) {
    return key(name).value(content);
  }

  template <std::invocable Body>
  JsonWriter& object(const Body& write_fields) {
    open('{');
    write_fields();
    return close('}');
  }
  template <std::invocable Body>
  JsonWriter& array(const Body& write_items) {
    open('[');
    write_items();
    return close(']');
  }
  template <typename Items, typename Each>
  JsonWriter& array(const Items& items, const Each& write_item) {
    return array([&] {
      for (const auto& item : items) write_item(item);
    });
  }
  /// An array with an object for each item.
  template <typename Items, typename Each>
  JsonWriter& objects(const Items& items, const Each& write_fields) {
    return array(items, [&](const auto& item) { object([&] { write_fields(item); }); });
  }

  void reserve(size_t bytes) { json_.reserve(bytes); }
  /// These two leave the writer empty.
  std::string take() { return std::exchange(json_, {}); }
  std::string take_line() { return take() + '\n'; }

 private:
  void open(char bracket);
  JsonWriter& close(char bracket);

  std::string json_;
  bool after_value_ = false;
};

}  // namespace kith::formats
