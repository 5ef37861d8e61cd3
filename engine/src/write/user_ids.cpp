#include "engine/src/write/user_ids.h"

#include <utf8proc.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <memory>

#include "engine/src/common/rules.h"
#include "storage/src/layout/catalog/catalog_entries.h"

namespace kith {

std::optional<std::string> as_whole_number(std::string_view id) {
  if (id.find_first_not_of("-0123456789") == std::string_view::npos) return std::nullopt;
  std::string digits(id);
  const size_t whole_part = std::min(id.find('.'), id.size());
  for (size_t end = whole_part; end > 4 && digits[end - 4] == ','; end -= 4)
    digits.erase(end - 4, 1);
  double value = 0;
  const char* end = digits.data() + digits.size();
  const bool is_number =
      std::from_chars(digits.data(), end, value) == std::from_chars_result{end, {}};
  // Past that, a spreadsheet has rounded the digits away.
  if (!is_number || value != std::floor(value) || std::abs(value) >= 1e15) return std::nullopt;
  return std::to_string(std::llround(value));
}

std::optional<std::pair<std::string, UserId>> find_spelling(Reader& reader, const std::string& id) {
  if (const auto user = find_user(reader.catalog, id)) return std::pair(id, *user);
  const bool is_ascii = std::ranges::all_of(id, [](unsigned char byte) { return byte < 0x80; });
  if (is_ascii || rules_of(reader.manifest).ids == IdKind::Text) return std::nullopt;
  for (const auto normalise : {utf8proc_NFC, utf8proc_NFD}) {
    const std::unique_ptr<void, void (*)(void*)> form(
        normalise(reinterpret_cast<const utf8proc_uint8_t*>(id.c_str())), std::free);
    const std::string other = form ? static_cast<const char*>(form.get()) : "";
    if (const auto user = find_user(reader.catalog, other)) return std::pair(other, *user);
  }
  return std::nullopt;
}

}  // namespace kith
