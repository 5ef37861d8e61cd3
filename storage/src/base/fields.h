// Serializes numbers, strings, vectors, and structs that list their members with KITH_FIELDS.
#pragma once

#include <string>
#include <tuple>
#include <type_traits>

#include "storage/src/base/bytes.h"

/// Names the members of a struct that are stored, in the order in which they are stored.
#define KITH_FIELDS(...)                          \
  auto fields() { return std::tie(__VA_ARGS__); } \
  auto fields() const { return std::tie(__VA_ARGS__); }

namespace kith::storage {

template <class T>
void write_fields(ByteWriter& out, const T& value) {
  if constexpr (std::is_same_v<T, std::string>) {
    out.text(value);
  } else if constexpr (std::is_floating_point_v<T>) {
    out.fixed(value);
  } else if constexpr (std::is_unsigned_v<T> || std::is_enum_v<T>) {
    out.varint(static_cast<uint64_t>(value));
  } else if constexpr (std::is_same_v<T, int64_t>) {
    out.signed_varint(value);
  } else if constexpr (requires { value.size(); }) {
    out.varint(value.size());
    for (const auto& item : value) write_fields(out, item);
  } else {
    std::apply([&](const auto&... field) { (write_fields(out, field), ...); }, value.fields());
  }
}

template <class T>
void read_fields(ByteReader& in, T& value) {
  if constexpr (std::is_same_v<T, std::string>) {
    value = in.text();
  } else if constexpr (std::is_floating_point_v<T>) {
    value = in.fixed<T>();
  } else if constexpr (std::is_unsigned_v<T> || std::is_enum_v<T>) {
    value = static_cast<T>(in.varint());
  } else if constexpr (std::is_same_v<T, int64_t>) {
    value = in.signed_varint();
  } else if constexpr (requires { value.size(); }) {
    value.resize(in.count());
    for (auto& item : value) read_fields(in, item);
  } else {
    std::apply([&](auto&... field) { (read_fields(in, field), ...); }, value.fields());
  }
}

template <class T>
std::string serialize(const T& value) {
  ByteWriter out;
  write_fields(out, value);
  return std::string(text_of(out.bytes()));
}

template <class T>
T deserialize(std::string_view bytes) {
  ByteReader in(bytes_of(bytes));
  T value{};
  read_fields(in, value);
  return value;
}

}  // namespace kith::storage
