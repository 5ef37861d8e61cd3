#include "engine/src/ingest/id_speller.h"

#include <utf8proc.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <memory>

#include "engine/src/ingest/refuse.h"
#include "kith/messages.h"
#include "storage/src/base/parse_number.h"

namespace kith {

std::optional<std::string> as_whole_number(std::string_view id) {
  if (id.find_first_not_of("-0123456789") == std::string_view::npos) return std::nullopt;
  std::string digits(id);
  const size_t whole_part = std::min(id.find('.'), id.size());
  for (size_t end = whole_part; end > 4 && digits[end - 4] == ','; end -= 4)
    digits.erase(end - 4, 1);
  const std::optional<double> value = parse_number<double>(digits);
  // Past that, a spreadsheet has rounded the digits away.
  if (!value || *value != std::floor(*value) || std::abs(*value) >= 1e15) return std::nullopt;
  return std::to_string(std::llround(*value));
}

void refuse_twin_ids(std::string_view id, std::string_view twin) {
  refuse_input(
      "{} and {} could be one id or two. Say which by giving the database `ids=numbers` for one, "
      "or `ids=text`",
      quote(id), quote(twin));
}

bool IdSpeller::is_known(const std::string& id) {
  if (!seen_.find(id) && !is_stored_(id)) return false;
  seen_.intern(id);
  return true;
}

std::string IdSpeller::operator()(std::string_view given) {
  std::string id(given);
  const bool is_ascii = std::ranges::all_of(id, [](unsigned char byte) { return byte < 0x80; });
  const bool may_be_number =
      !id.empty() && id.find_first_not_of("0123456789.,eE+-") == std::string::npos;
  if (kind_ == IdKind::Text || (is_ascii && !may_be_number) || is_known(id)) return id;

  if (may_be_number) {
    // R writes a round id as 1e+05, which can be nothing but that number.
    const bool is_number = kind_ == IdKind::Numbers || id.find("e+") != std::string::npos;
    const std::string whole = as_whole_number(id).value_or(id);
    for (const std::string& twin : {whole, whole + ".0"}) {
      if (twin == id || !is_known(twin)) continue;
      if (!is_number) refuse_twin_ids(id, twin);
      return twin;
    }
    if (is_number) id = whole;
  } else {
    for (const auto normalise : {utf8proc_NFC, utf8proc_NFD}) {
      const std::unique_ptr<void, void (*)(void*)> form(
          normalise(reinterpret_cast<const utf8proc_uint8_t*>(id.c_str())), std::free);
      if (form && is_known(static_cast<const char*>(form.get())))
        return static_cast<const char*>(form.get());
    }
  }
  seen_.intern(id);
  return id;
}

}  // namespace kith
