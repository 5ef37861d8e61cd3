// Writes and reads small structs that list their members once:
//
//   template <class Self> static auto fields(Self& self) { return std::tie(self.a, self.b); }
#pragma once

#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

#include "storage/src/base/bytes.h"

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
    std::apply([&](const auto&... field) { (write_fields(out, field), ...); }, T::fields(value));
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
    std::apply([&](auto&... field) { (read_fields(in, field), ...); }, T::fields(value));
  }
}

}  // namespace kith::storage
