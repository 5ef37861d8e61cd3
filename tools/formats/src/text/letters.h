// Walks users' text, which may hold any bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace kith::formats {

struct Letter {
  static constexpr int32_t kInvalid = -1;

  int32_t code = kInvalid;  ///< Invalid for a byte that is not UTF-8.
  std::string_view bytes;

  /// Whether it could steer a terminal, break a line, or reorder the text around it.
  bool is_control() const;
};

/// Removes the first letter from `text`, which must not be empty.
Letter take_letter(std::string_view& text);

/// Such as \x1b, for each byte.
std::string byte_escapes(std::string_view bytes);

/// The columns that printable text takes in a terminal.
size_t display_width(std::string_view text);

}  // namespace kith::formats
