// The keys of the entries that the other headers of this folder list, and the look-up of a value.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "kith/values.h"
#include "storage/src/base/fields.h"
#include "storage/src/catalog/catalog.h"

namespace kith::catalog_keys {

enum class Section : char {
  Actions = 'A',
  Item = 'I',
  ActionCounts = 'N',
  Word = 'W',
  Attributes = 'a',
  Bitmap = 'b',
  CategoryLevel = 'c',
  GivenKeywords = 'g',
  UserNumber = 'i',
  KeywordNumber = 'k',
  Ids = 'n',
  Offset = 'o',
  NewPlace = 'p',
  KeywordText = 't',
  VenueNumber = 'u',
  Venues = 'v',
  Visitors = 'w',
  Notes = 'z',
};

inline constexpr uint32_t kUsersPerBitmap = 4096;
inline constexpr uint32_t kIdsPerGroup = 64;
inline constexpr uint32_t kVenuesPerGroup = 16;

inline std::string text_key(Section section, std::string_view text) {
  return std::string(1, static_cast<char>(section)).append(text);
}

inline std::string number_key(Section section, std::initializer_list<uint32_t> numbers) {
  std::string key(1, static_cast<char>(section));
  for (const uint32_t value : numbers) {
    for (int shift = 24; shift >= 0; shift -= 8) key.push_back(static_cast<char>(value >> shift));
  }
  return key;
}

/// The first number of a number_key(), given without its section.
inline uint32_t number_in_key(std::string_view key) {
  return __builtin_bswap32(storage::ByteReader(storage::bytes_of(key)).fixed<uint32_t>());
}

inline std::string point_key(Section section, Point point) {
  return text_key(section, storage::text_of(std::as_bytes(std::span(&point, 1))));
}

template <class Value>
std::optional<Value> find_value(storage::CatalogReader& catalog, const std::string& key) {
  const auto bytes = catalog.get(key);
  return bytes ? std::optional(storage::deserialize<Value>(*bytes)) : std::nullopt;
}

}  // namespace kith::catalog_keys
