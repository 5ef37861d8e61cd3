#include "storage/src/layout/model/text.h"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

namespace kith {
namespace {

const utf8proc_uint8_t* utf8(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

/// An edit inserts, deletes or replaces a letter, or swaps two neighbours.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  std::vector<size_t> above = row;
  for (size_t i = 0; i < a.size(); ++i) {
    const std::vector<size_t> two_above = std::exchange(above, row);
    ++row[0];
    for (size_t j = 0; j < b.size(); ++j) {
      row[j + 1] = std::min({above[j] + (a[i] == b[j] ? 0 : 1), row[j] + 1, above[j + 1] + 1});
      const bool swapped = i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j];
      if (swapped) row[j + 1] = std::min(row[j + 1], two_above[j - 1] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string fold(std::string_view text) {
  std::string folded(text);
  if (std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) {
    for (char& c : folded) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return folded;
  }
  utf8proc_uint8_t* mapped = nullptr;
  const auto size = utf8proc_map(
      utf8(text), std::ssize(text), &mapped,
      static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD));
  const std::unique_ptr<void, void (*)(void*)> owner(mapped, std::free);
  // Text that is not UTF-8 has no folded form, and matches only itself.
  if (size >= 0) folded.assign(reinterpret_cast<const char*>(mapped), static_cast<size_t>(size));
  return folded;
}

std::string_view trim(std::string_view text) {
  while (text.starts_with(' ') || text.starts_with('\t')) text.remove_prefix(1);
  while (text.ends_with(' ') || text.ends_with('\t')) text.remove_suffix(1);
  return text;
}

std::string quote(std::string_view text) {
  constexpr size_t kLongest = 80;
  std::string quoted = "\"";
  while (!text.empty() && quoted.size() <= kLongest) {
    utf8proc_int32_t letter = 0;
    const auto size = utf8proc_iterate(utf8(text), std::ssize(text), &letter);
    const bool plain = size > 0 && utf8proc_category(letter) != UTF8PROC_CATEGORY_CC &&
                       utf8proc_category(letter) != UTF8PROC_CATEGORY_CF && letter != '`';
    const std::string_view bytes = text.substr(0, size > 0 ? static_cast<size_t>(size) : 1);
    for (const char byte : bytes) {
      quoted += plain ? std::string(1, byte) : fmt::format("\\x{:02x}", static_cast<uint8_t>(byte));
    }
    text.remove_prefix(bytes.size());
  }
  return quoted + (text.empty() ? "\"" : "...\"");
}

bool looks_like_formula(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \n"), text.size()));
  const bool is_negative_number =
      text.starts_with('-') && text.find_first_not_of("0123456789.", 1) == std::string_view::npos;
  return text.find_first_of("=+-@\t\r") == 0 && !is_negative_number;
}

std::string nearest_spelling(std::string_view text, std::span<const std::string> known) {
  constexpr size_t kCompared = 200;
  const std::string folded = fold(text.substr(0, kCompared));
  const auto nearest = std::ranges::min_element(
      known, {}, [&](const std::string& name) { return edit_distance(folded, fold(name)); });
  return nearest == known.end() ? "" : *nearest;
}

}  // namespace kith
