// Labels and ids that mean the same and differ in their bytes.
#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <memory>

#include "engine/src/ingest/refuse.h"
#include "kith/messages.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/cells/cells.h"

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

bool is_rounded_id(std::string_view id) {
  if (id.size() < 5 || id[id.size() - 3] != '+') return false;
  if (id.find("e+") != std::string_view::npos)
    return id.size() == 11 && id[1] == '.' && is_number(id) && !is_shortened_id(id);  // C's %g
  return id.find("E+") != std::string_view::npos && any_number(id).value_or(0) >= 1e11;
}

bool is_shortened_id(std::string_view id) {
  if (id.size() < 5 || id.substr(id.size() - 4, 2) != "e+") return false;
  const double value = plain_number(id).value_or(0);
  return value >= std::pow(10, id.size()) && value < 1e15;
}

std::string_view FirstSpellings::of(std::string_view id) {
  const uint32_t number = composed_.intern(composed(id, storage_));
  if (number == first_.size()) first_.intern(id);
  return first_[number];
}

void IdSpelling::see(std::string_view id) {
  std::string* kind = nullptr;
  if (is_plain_integer(id) || is_shortened_id(id)) {
    kind = id.size() < 4 ? &small : &large;
  } else if (id[0] != '-' && id[0] != '+' && is_number(id)) {
    const bool in_groups = id.size() - id.find_last_not_of("0123456789") == 4;
    kind = in_groups ? &grouped : &decimal;
  }
  has_text = kind == nullptr;
  if (kind != nullptr && kind->empty()) *kind = id;
}

void IdComparison::add(const IdSpelling& column, const std::string& file) {
  if (column.has_text) return;
  const auto keep = [&](std::string& example, const std::string& id) {
    if (example.empty() && !id.empty()) example = fmt::format("{} in {}", quote(id), file);
  };
  if (column.decimal.empty() && column.grouped.empty()) {
    keep(plain_, column.small.empty() ? column.large : column.small);
    keep(plain_long_, column.large);
  } else if (column.large.empty()) {
    if (column.small.empty()) keep(decimal_, column.decimal);
    if (column.decimal.empty()) keep(grouped_, column.grouped);
  }

  const bool by_decimals = !plain_.empty() && !decimal_.empty();
  if (!by_decimals && (plain_long_.empty() || grouped_.empty())) return;
  refuse_input(
      "one column spells its users like {}, and another like {}. Say whether those are the same "
      "kind of id with `ids=numbers`, or not with `ids=text`",
      by_decimals ? plain_ : plain_long_, by_decimals ? decimal_ : grouped_);
}

}  // namespace kith::input
