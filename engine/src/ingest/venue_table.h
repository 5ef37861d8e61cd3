// A venue is one thing, with one point, name and category. It gets each from the first row that
// gives one, and they fill in the check-ins that lack them, earlier ones too.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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
  /// One that is not listed is known only from check-ins, and goes with the last of them.
  bool is_listed = true;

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

/// Numbers the *labels* that check-ins have: each distinct venue, name and category. Label 0 has
/// none of the three. The views that it returns last until the next row is added.
class VenueTable {
 public:
  struct Label : VenueRow {
    std::string_view id;
    /// The venue's own label, or this one if there is no venue.
    uint32_t own = 0;
  };

  VenueTable();

  /// Takes a row of a table of venues, and returns the venue as it is now.
  VenueRow add(std::string_view id, const VenueRow& row);
  /// Finds only what add() was given.
  std::optional<VenueRow> find(std::string_view id) const;
  std::optional<Point> point_of(std::string_view id) const;
  bool has_category(std::string_view id) const {
    return labels_[venues_[ids_.find(id).value_or(0)].label].category != 0;
  }

  /// Lets the check-in and its venue complete one another, and returns its label.
  uint32_t note(CheckinInput& checkin, bool on_globe);
  /// The same for texts alone, which may not be views of this table's.
  uint32_t label_of(std::string_view id, std::string_view name, std::string_view category);

  uint32_t labels() const { return static_cast<uint32_t>(labels_.size()); }
  Label label(uint32_t label) const;
  size_t memory_bytes() const;

 private:
  /// Numbers in `ids_` and `texts_`, where 0 is the empty text.
  struct Texts {
    uint32_t id = 0;
    uint32_t name = 0;
    uint32_t category = 0;

    bool operator==(const Texts&) const = default;
  };

  struct Entry {
    std::optional<Point> point;
    uint32_t label = 0;
    bool was_added = false;
    bool is_listed = false;
  };

  Texts number_texts(std::string_view id, std::string_view name, std::string_view category);
  uint32_t label_of(Texts texts);

  Interner ids_;
  Interner texts_;
  /// By number in `ids_`.
  std::vector<Entry> venues_;
  std::vector<Texts> labels_;
  /// The bytes of each label that is no venue's own, and its number.
  Interner others_;
  std::vector<uint32_t> other_labels_;
};

}  // namespace kith
