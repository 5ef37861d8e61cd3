// Reads a snapshot's facts back in bulk, for an export or for the next generation.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/catalog/venue_entries.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {

/// The users' ids, numbered by their positions.
Interner read_all_ids(Reader& reader, const UserPositions& positions, const Workers& workers);

/// Holds every entry, since check-ins name them in no order.
class StoredVenues {
 public:
  StoredVenues(Reader& reader, const Workers& workers);

  VenueEntry operator[](VenueId venue) const;
  /// The own entry of the venue that this is an entry of.
  VenueId own_entry(VenueId venue) const { return entries_[number(venue)].own; }
  /// Calls visit(number, whether it is listed) for each venue's own entry.
  void for_each(const std::function<void(VenueId, bool is_listed)>& visit) const;
  size_t memory_bytes() const {
    return texts_.memory_bytes() + entries_.capacity() * sizeof(Entry);
  }

 private:
  struct Entry {
    uint32_t id = 0;
    uint32_t name = 0;
    uint32_t category = 0;
    VenueId own{};
    std::optional<Point> point;
    bool is_listed = false;
  };

  Interner texts_;
  std::vector<Entry> entries_;
};

class StoredKeywords {
 public:
  explicit StoredKeywords(Reader& reader)
      : reader_(reader), adjacency_(reader), texts_(reader.manifest.social.keywords) {}

  void for_each(UserId user, const std::function<void(std::string_view, bool is_learnt)>& visit);

 private:
  Reader& reader_;
  AdjacencyReader adjacency_;
  /// Each is read when it is first needed.
  std::vector<std::string> texts_;
};

/// The metadata, without the columns in which nobody has a value: their names may be as personal
/// as what was erased from them.
class StoredMetadata {
 public:
  explicit StoredMetadata(Reader& reader);

  const std::vector<std::string>& columns() const { return names_; }
  /// A value for each column, or none.
  std::vector<std::string> values_of(UserId user) const;

 private:
  Reader& reader_;
  std::vector<std::string> names_;
  std::vector<size_t> positions_;
};

}  // namespace kith
