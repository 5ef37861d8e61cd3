#include "tools/formats/src/text/json_writer.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "tools/formats/src/text/letters.h"

namespace kith::formats {
namespace {

bool is_plain_in_json(char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '<'; }

void append_json_letter(std::string& json, const Letter& letter) {
  if (letter.code == Letter::kInvalid) {
    json += "\\ufffd";
  } else if (letter.code == '"' || letter.code == '\\') {
    json += '\\';
    json += letter.bytes;
  } else if (letter.is_control() || letter.code == '<') {
    json += fmt::format("\\u{:04x}", letter.code);
  } else {
    json += letter.bytes;
  }
}

template <typename Number>
JsonWriter& write_digits(JsonWriter& json, Number number) {
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), number).ptr;
  return json.raw({digits.data(), end});
}

}  // namespace

JsonWriter& JsonWriter::value(std::string_view text) {
  open('"');
  while (true) {
    const auto plain = static_cast<size_t>(
        std::ranges::find_if_not(text, [](char c) { return is_plain_in_json(c); }) - text.begin());
    json_ += text.substr(0, plain);
    text.remove_prefix(plain);
    if (text.empty()) return close('"');
    append_json_letter(json_, take_letter(text));
  }
}

JsonWriter& JsonWriter::value(double number) {
  return std::isfinite(number) ? write_digits(*this, number) : raw("null");
}

JsonWriter& JsonWriter::value(uint64_t number) { return write_digits(*this, number); }

JsonWriter& JsonWriter::value(int64_t number) { return write_digits(*this, number); }

JsonWriter& JsonWriter::raw(std::string_view json) {
  if (std::exchange(after_value_, true)) json_ += ", ";
  json_ += json;
  return *this;
}

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  json_ += ": ";
  after_value_ = false;
  return *this;
}

void JsonWriter::open(char bracket) {
  if (std::exchange(after_value_, false)) json_ += ", ";
  json_ += bracket;
}

JsonWriter& JsonWriter::close(char bracket) {
  json_ += bracket;
  after_value_ = true;
  return *this;
}

}  // namespace kith::formats
