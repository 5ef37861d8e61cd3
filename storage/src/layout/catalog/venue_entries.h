// The catalog's entries on venues.
//
//   c folded level    nothing: some venue's category has this level
//   u id              VenueNumbers
//   v group           16 consecutive entries: each one's id, name, category and point
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kith/values.h"
#include "storage/src/base/bytes.h"
#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/catalog/venue_visitors.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

/// What a check-in's venue number stands for. A venue has one entry of its own, and a *variant* for
/// each other name and category that its check-ins give. A check-in with a name or a category but
/// no venue has an entry with no id. The entries of a removed venue are empty.
struct VenueEntry {
  std::string_view id;
  std::string_view name;
  std::string_view category;
  std::optional<Point> point;

  void encode(storage::ByteWriter& out) const;
  static VenueEntry decode(storage::ByteReader& in);
};

struct VenueNumbers {
  /// The venue's own entry, and then its variants, ascending. Format 2 lists only the first.
  std::vector<VenueId> all;
  /// A venue that is known only from check-ins is not listed, and goes with the last of them.
  bool is_listed = false;

  std::string encode() const;
  static VenueNumbers decode(std::string_view bytes);
};

using VisitorsSink = std::function<void(const std::string& key, const VenueVisitors&)>;

/// Entries 1 to `count`.
struct VenueContents {
  uint32_t count = 0;
  std::function<VenueEntry(VenueId)> entry_of;
  /// Calls its argument with each key and entry of visitors, in the order of the keys.
  std::function<void(const VisitorsSink&)> for_each_visitors;
  std::function<bool(VenueId)> is_listed;
};

// Keys must ascend, so write_catalog() calls each of these in its turn.
void write_category_levels(storage::CatalogWriter& catalog, const VenueContents& venues);
void write_venues(storage::CatalogWriter& catalog, const VenueContents& venues);

/// Valid until the next use of `catalog`. Venue 0 has an empty entry.
VenueEntry read_venue(storage::CatalogReader& catalog, VenueId venue);
/// The number of the venue's own entry.
std::optional<VenueId> find_venue(storage::CatalogReader& catalog, std::string_view id);
std::optional<VenueNumbers> find_venue_numbers(storage::CatalogReader& catalog,
                                               std::string_view id);
void for_each_venue(const storage::CatalogReader& catalog,
                    const std::function<void(const VenueNumbers&)>& visit);
bool has_category_level(storage::CatalogReader& catalog, std::string_view folded);

}  // namespace kith
