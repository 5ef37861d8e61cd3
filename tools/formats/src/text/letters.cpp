#include "tools/formats/src/text/letters.h"

#include <fmt/format.h>
#include <utf8proc.h>

#include "kith/formats.h"

namespace kith::formats {

bool Letter::is_control() const {
  const auto within = [this](int32_t first, int32_t last) { return code >= first && code <= last; };
  return within(0, 0x1f) || within(0x7f, 0x9f) || within(0x2028, 0x202e) || within(0x2066, 0x2069);
}

Letter take_letter(std::string_view& text) {
  int32_t code = Letter::kInvalid;
  const auto size = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                     std::ssize(text), &code);
  const Letter letter = size > 0 ? Letter{code, text.substr(0, static_cast<size_t>(size))}
                                 : Letter{Letter::kInvalid, text.substr(0, 1)};
  text.remove_prefix(letter.bytes.size());
  return letter;
}

std::string byte_escapes(std::string_view bytes) {
  std::string escapes;
  for (const char byte : bytes) escapes += fmt::format("\\x{:02x}", static_cast<uint8_t>(byte));
  return escapes;
}

size_t display_width(std::string_view text) {
  size_t width = 0;
  while (!text.empty()) width += static_cast<size_t>(utf8proc_charwidth(take_letter(text).code));
  return width;
}

}  // namespace kith::formats

namespace kith {

std::string printable(std::string_view text, bool keep_newlines) {
  std::string safe;
  while (!text.empty()) {
    const formats::Letter letter = formats::take_letter(text);
    const bool plain = letter.code != formats::Letter::kInvalid && !letter.is_control();
    if (plain || (keep_newlines && letter.code == '\n')) {
      safe += letter.bytes;
    } else {
      safe += formats::byte_escapes(letter.bytes);
    }
  }
  return safe;
}

}  // namespace kith
