#pragma once

#include <cstddef>
#include <cstring>

namespace kith::storage {

/// A value at any address. The caller has checked the bounds.
template <class T>
T load_at(const std::byte* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store_at(std::byte* to, const T& value) {
  std::memcpy(to, &value, sizeof value);
}

}  // namespace kith::storage
