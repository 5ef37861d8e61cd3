// The catalog's entries on venues.
//
//   c folded level    nothing: some venue's category has this level
//   u id              the number of the first venue with this id
//   v group           16 consecutive venues: each one's id, name, category and point
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "kith/values.h"
#include "storage/src/base/bytes.h"
#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/catalog/venue_visitors.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

/// Check-ins that give one id with two names or categories have an entry for each.
struct VenueEntry {
  std::string_view id;
  std::string_view name;
  std::string_view category;
  /// The point of the venue's first place.
  Point point;

  void encode(storage::ByteWriter& out) const {
    for (const std::string_view text : {id, name, category}) out.text(text);
    out.fixed(point);
  }
  static VenueEntry decode(storage::ByteReader& in) {
    return {in.text(), in.text(), in.text(), in.fixed<Point>()};
  }
};

using VisitorsSink = std::function<void(const std::string& key, const VenueVisitors&)>;

/// Venues 1 to `count`.
struct VenueContents {
  uint32_t count = 0;
  std::function<VenueEntry(VenueId)> entry_of;
  /// Calls its argument with each key and entry of visitors, in the order of the keys.
  std::function<void(const VisitorsSink&)> for_each_visitors;
};

// Keys must ascend, so write_catalog() calls each of these in its turn.
void write_category_levels(storage::CatalogWriter& catalog, const VenueContents& venues);
void write_venues(storage::CatalogWriter& catalog, const VenueContents& venues);

/// Valid until the next use of `catalog`. Venue 0 has an empty entry.
VenueEntry read_venue(storage::CatalogReader& catalog, VenueId venue);
std::optional<VenueId> find_venue(storage::CatalogReader& catalog, std::string_view id);
bool has_category_level(storage::CatalogReader& catalog, std::string_view folded);

}  // namespace kith
