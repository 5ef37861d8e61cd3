#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include <string>
#include "engine/src/common/interner.h"
#include "engine/src/ingest/degrees.h"
#include "kith/load.h"

namespace kith {

inline Venue venue_of(const CheckinInput& checkin) {
  return {std::string(checkin.venue), std::string(checkin.venue_name),
          std::string(checkin.category)};
}

struct VenueRow {
  std::optional<Point> point;
  std::string_view name;
  std::string_view category;

  bool operator==(const VenueRow&) const = default;

  /// Gives a check-in at this venue what it lacks. Its `at_venue` stays set if there is no point.
  void complete(CheckinInput& checkin, bool on_globe) const {
    if (point && (checkin.at_venue || is_nowhere(on_globe, checkin.point))) {
      checkin.point = *point;
      checkin.at_venue = false;
    }
    if (checkin.venue_name.empty()) checkin.venue_name = name;
    if (checkin.category.empty()) checkin.category = category;
  }
};

/// The venues that check-ins are joined to, by id. The views that it returns last until add().
class VenueTable {
 public:
  /// Returns the venue as it is now listed. Its first row counts, but a later one may add a point.
  VenueRow add(std::string_view id, const VenueRow& row) {
    const uint32_t venue = ids_.intern(id);
    if (venue == entries_.size())
      entries_.push_back({row.point, texts_.intern(row.name), texts_.intern(row.category)});
    if (!entries_[venue].point) entries_[venue].point = row.point;
    return row_of(entries_[venue]);
  }
  std::optional<VenueRow> find(std::string_view id) const {
    const auto venue = ids_.find(id);
    return venue ? std::optional(row_of(entries_[*venue])) : std::nullopt;
  }
  size_t memory_bytes() const {
    return ids_.memory_bytes() + texts_.memory_bytes() + entries_.capacity() * sizeof(Entry);
  }

 private:
  struct Entry {
    std::optional<Point> point;
    uint32_t name = 0;
    uint32_t category = 0;
  };

  VenueRow row_of(const Entry& entry) const {
    return {entry.point, texts_[entry.name], texts_[entry.category]};
  }

  Interner ids_;
  Interner texts_;
  std::vector<Entry> entries_;
};

}  // namespace kith
