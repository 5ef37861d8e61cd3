#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/src/ingest/excluded_categories.h"
#include "engine/src/write/visit_editor.h"
#include "kith/writer.h"

namespace kith {

/// A venue's entry, apart from the catalog.
struct OwnedVenue : Venue {
  std::optional<Point> point;

  bool operator==(const OwnedVenue&) const = default;
};

OwnedVenue read_owned_venue(storage::CatalogReader& catalog, VenueId venue);

/// One transaction's changes to venues, which follow the rules of engine/src/ingest/venue_table.h.
/// Of a listed venue whose category is excluded, only the id and the category are stored.
class VenueEditor {
 public:
  VenueEditor(Reader& reader, Patcher& patcher, CatalogEditor& catalog, VisitEditor& visits);

  /// The entry for a validated check-in, or none if its category is excluded.
  std::optional<VenueId> entry_for(const AddCheckin& checkin);
  void set(const SetVenue& change);
  void remove(const std::string& id);

  /// The check-ins that entry_for() has turned away.
  uint64_t excluded() const { return excluded_.dropped(); }

 private:
  void exclude(const std::string& id, const std::string& category, bool is_listed);
  /// `key` is the venue's id, unless it has none.
  VenueId add_entry(const std::string& key, VenueNumbers numbers, const OwnedVenue& entry);
  /// Changes all of a venue's entries, or with `only_fills` just what they lack.
  void update(const VenueNumbers& numbers, const SetVenue& change, bool only_fills);

  Reader& reader_;
  Patcher& patcher_;
  CatalogEditor& catalog_;
  VisitEditor& visits_;
  ExcludedCategories excluded_;
};

}  // namespace kith
