#include "storage/src/layout/catalog/venue_visitors.h"

#include <algorithm>

#include "storage/src/layout/catalog/catalog_keys.h"

namespace kith {

void VenueVisitors::add(UserId user, bool at_a_home) {
  is_home_ = is_home_ || at_a_home;
  if (std::ranges::count(listed(), user) > 0) return;
  if (size_ < users_.size()) {
    users_[size_++] = user;
  } else {
    others_ = Others::Many;
  }
}

storage::ByteWriter VenueVisitors::encode() const {
  storage::ByteWriter out;
  out.varint(static_cast<uint64_t>(others_) << 1 | (is_home_ ? 1 : 0));
  for (const UserId user : listed()) out.varint(number(user));
  return out;
}

VenueVisitors VenueVisitors::decode(storage::Bytes bytes) {
  storage::ByteReader in(bytes);
  const uint64_t flags = in.varint();
  if (flags >> 1 > static_cast<uint64_t>(Others::Many)) {
    storage::throw_malformed("a venue's visitors are of no known kind");
  }
  VenueVisitors visitors(static_cast<Others>(flags >> 1));
  visitors.is_home_ = (flags & 1) != 0;
  while (!in.done()) visitors.add(static_cast<UserId>(in.varint()), false);
  return visitors;
}

std::string visitors_key(std::string_view id, Point point) {
  std::string key = catalog_keys::text_key(catalog_keys::Section::Visitors, id.empty() ? "p" : "i");
  key += id.empty() ? storage::text_of(std::as_bytes(std::span(&point, 1))) : id;
  return key;
}

std::optional<VenueVisitors> read_visitors(storage::CatalogReader& catalog,
                                           const std::string& key) {
  const auto value = catalog.get(key);
  if (!value) return std::nullopt;
  return VenueVisitors::decode(storage::bytes_of(*value));
}

}  // namespace kith
