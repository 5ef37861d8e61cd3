#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/formats/src/text/json_writer.h"

namespace kith::formats {

/// A JSON value whose numbers keep their digits, so that a long id survives.
struct JsonValue {
  /// A Word is no JSON, but text from a command line. Its reader decides what it stands for.
  enum class Type { Null, Boolean, Number, String, Array, Object, Word };

  Type type = Type::Null;
  /// A string's contents, or any other scalar as it was written.
  std::string text;
  /// Its name, if it is a field of an object.
  std::string key;
  /// An array's items or an object's fields, in order.
  std::vector<JsonValue> items;

  /// The first field of this name, or null.
  const JsonValue* find(std::string_view name) const {
    const auto field = std::ranges::find(items, name, &JsonValue::key);
    return field != items.end() ? &*field : nullptr;
  }
};

inline constexpr size_t kDeepestJson = 16;

/// Throws Error, and leaves in `root` the fields that were read whole before the fault.
/// Its messages call the text `what`.
void read_json(std::string_view text, JsonValue& root, std::string_view what = "the query");

/// A change has a few fields, and a value for each topic.
inline constexpr size_t kMostValuesPerItem = 4096;

/// Reads a long text without holding it as a tree. If it is an array, `take` gets each item as soon
/// as that is whole, and otherwise the one value. Each may hold kMostValuesPerItem values.
void read_json_items(std::string_view text, std::string_view what,
                     const std::function<void(const JsonValue&, bool is_in_array)>& take);

std::string json_text(const JsonValue& value);

}  // namespace kith::formats
