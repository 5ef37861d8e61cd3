// Typed values from JSON, or from the words of a command line. Each reader replaces what its target
// held, and throws InvalidArgument with what it expected.
#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kith/fields.h"
#include "kith/formats.h"
#include "tools/formats/src/text/json_reader.h"

namespace kith::formats {

/// Throws InvalidArgument, which ends the command with status 2.
[[noreturn]] void bad_usage(const std::string& message);
[[noreturn]] void refuse_value(const JsonValue& value, std::string_view wanted);

/// A list's items, or none for null. A word is split at its commas, but for those written "\,".
std::vector<JsonValue> items_of(const JsonValue& list);

uint64_t read_count(const JsonValue& value, uint64_t least, uint64_t most);
/// 4096, "64K", "512M" or "2G", in powers of 1024.
uint64_t read_bytes(const JsonValue& value);
/// The position of the value among `names`.
size_t read_choice(const JsonValue& value, const std::vector<std::string_view>& names);

void read(const JsonValue& value, bool& truth);
void read(const JsonValue& value, double& number);
/// A number stands for its digits, as an id does.
void read(const JsonValue& value, std::string& text);
void read(const JsonValue& value, std::filesystem::path& path);
void read(const JsonValue& value, Limit& limit);
void read(const JsonValue& value, Length& length);
void read(const JsonValue& value, Timestamp& time);
/// An item may be a range, such as "mon-fri" or "fri-mon".
void read(const JsonValue& value, std::vector<Day>& days);
void read(const JsonValue& value, Window::Hours& hours);
void read(const JsonValue& value, Topics& topics);
/// This one adds to what its target held.
void read(const JsonValue& value, Reveal& reveal);
/// Two numbers in the order in which they are written, or an object that names them.
void read(const JsonValue& value, Point& point);

template <std::integral Count>
void read(const JsonValue& value, Count& count) {
  count = static_cast<Count>(read_count(value, 0, std::numeric_limits<Count>::max()));
}

template <class Item>
void read(const JsonValue& value, std::vector<Item>& list) {
  list.clear();
  for (const JsonValue& item : items_of(value)) read(item, list.emplace_back());
}

/// Null, the word "none" and Python's infinity all lift a limit of a query.
bool is_none(const JsonValue& value);

template <class Value>
void read(const JsonValue& value, std::optional<Value>& maybe) {
  maybe.reset();
  if (value.type == JsonValue::Type::Null) return;
  if constexpr (!std::default_initializable<Value>) {
    read(value, maybe.emplace(0));
  } else {
    read(value, maybe.emplace());
  }
}

}  // namespace kith::formats
