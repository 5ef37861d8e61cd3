// Little-endian numbers, varints and text in byte strings. Every read is checked against the end,
// so damaged bytes cannot make a decoder read out of bounds.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

namespace kith::storage {

static_assert(std::endian::native == std::endian::little, "the format is little-endian");

using Bytes = std::span<const std::byte>;

inline Bytes bytes_of(std::string_view text) { return std::as_bytes(std::span(text)); }
inline std::string_view text_of(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// Throws ErrorKind::Corrupt about bytes that passed their checksum but make no sense.
[[noreturn]] void throw_malformed(std::string_view what);

class ByteWriter {
 public:
  template <class T>
    requires std::is_trivially_copyable_v<T>
  void fixed(const T& value) {
    raw(std::as_bytes(std::span(&value, 1)));
  }
  void varint(uint64_t value) {
    for (; value >= 0x80; value >>= 7) buffer_.push_back(static_cast<char>(value | 0x80));
    buffer_.push_back(static_cast<char>(value));
  }
  void signed_varint(int64_t value) {
    varint((static_cast<uint64_t>(value) << 1) ^ static_cast<uint64_t>(value >> 63));
  }
  void text(std::string_view value) {
    varint(value.size());
    buffer_.append(value);
  }
  void raw(Bytes value) { buffer_.append(text_of(value)); }

  Bytes bytes() const { return bytes_of(buffer_); }
  size_t size() const { return buffer_.size(); }
  void clear() { buffer_.clear(); }

 private:
  std::string buffer_;
};

class ByteReader {
 public:
  explicit ByteReader(Bytes bytes) : next_(bytes.data()), end_(bytes.data() + bytes.size()) {}

  template <class T>
    requires std::is_trivially_copyable_v<T>
  T fixed() {
    T value;
    std::memcpy(&value, raw(sizeof value).data(), sizeof value);
    return value;
  }
  uint64_t varint() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && next_ != end_; shift += 7) {
      const auto byte = static_cast<uint64_t>(*next_++);
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    throw_malformed("a number runs past the end of its record");
  }
  int64_t signed_varint() {
    const uint64_t folded = varint();
    return static_cast<int64_t>((folded >> 1) ^ (0 - (folded & 1)));
  }
  /// A count of items that follow and take a byte or more each, so it is safe to allocate for.
  size_t count() {
    const uint64_t value = varint();
    if (value > remaining()) throw_malformed("a list is longer than its record");
    return value;
  }
  std::string_view text() { return text_of(raw(varint())); }
  Bytes raw(size_t size) {
    if (size > remaining()) throw_malformed("a field runs past the end of its record");
    next_ += size;
    return {next_ - size, size};
  }

  size_t remaining() const { return static_cast<size_t>(end_ - next_); }
  bool done() const { return next_ == end_; }

 private:
  const std::byte* next_;
  const std::byte* end_;
};

/// Reads a value from an address of any alignment. The caller has checked the bounds.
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
