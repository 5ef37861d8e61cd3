#include "tools/import/src/cells/spelling.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "storage/src/layout/model/text.h"

namespace kith::input {

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; });
}

std::string_view composed(std::string_view text, std::string& storage) {
  // Nothing combines below U+0300, which begins with this byte.
  if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0xcc; })) return text;
  utf8proc_uint8_t* mapped = nullptr;
  const auto size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text),
                   &mapped, static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE));
  const std::unique_ptr<void, void (*)(void*)> owner(mapped, std::free);
  if (size < 0) return text;
  return storage.assign(reinterpret_cast<const char*>(mapped), static_cast<size_t>(size));
}

std::string_view plain_label(std::string_view text, std::string& storage) {
  if (is_ascii(text)) return text;
  storage = std::string(composed(text, storage));
  for (const std::string_view space : {"\u00a0", "\u202f"}) {
    for (size_t at = 0; (at = storage.find(space, at)) != std::string::npos;)
      storage.replace(at, space.size(), " ");
  }
  return trim(storage);
}

}  // namespace kith::input
