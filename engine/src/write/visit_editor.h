#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/src/write/patcher.h"
#include "storage/src/layout/catalog/catalog_editor.h"
#include "storage/src/layout/roads/road_map.h"
#include "storage/src/layout/visits/history.h"

namespace kith {

/// One transaction's changes to check-ins. It decides which of them count, as a load would.
///
/// Additions wait, so that each user's patch is sorted and their home is found only once. Changes
/// to venues wait too, so that one pass over everyone's check-ins serves them all.
class VisitEditor {
 public:
  VisitEditor(Reader& reader, Patcher& patcher, CatalogEditor& catalog);

  void add(UserId user, const PointVisit& row);
  /// With no period, all of the user's.
  void remove(UserId user, const std::optional<Period>& period);
  void remove_from_all(const Period& period);

  // These two take the numbers of all of a venue's entries.
  void remove_at(std::span<const VenueId> venue);
  /// Moves those of its check-ins that lie at `from`.
  void move_at(std::span<const VenueId> venue, Point from, Point to);

  /// Does all that waits, and adds to the transaction's warnings.
  void finish(std::vector<std::string>& warnings);

 private:
  struct VenueChange {
    bool is_removed = false;
    std::vector<Point> from;
    Point to;
  };

  void settle_additions();
  void settle_additions(UserId user, std::vector<PointVisit> rows);
  void settle_venues();
  /// Applies a patch that only removes. Returns false if it found nothing to remove.
  bool take_away(UserId user, const VisitPatch& removal);
  void shorten_removals(UserId user);
  void change(UserId user, const VisitPatch& patch) { patcher_.change(user, patch); }

  std::optional<Spot> snap(Point point);
  bool is_on_map(Point point);
  PlaceId place_at(Point point);
  void add_visitor(UserId user, const PointVisit& row);

  Reader& reader_;
  Patcher& patcher_;
  CatalogEditor& catalog_;
  HistoryReader histories_;
  MapReader map_;
  const bool on_globe_;
  const std::optional<double> home_radius_;

  /// A user with no rows here has lost some, and so may have another home.
  std::map<UserId, std::vector<PointVisit>> additions_;
  std::map<VenueId, VenueChange> venues_;
  std::optional<std::pair<Point, std::optional<Spot>>> last_snapped_;

  uint64_t nowhere_ = 0;
  uint64_t off_map_ = 0;
  std::string first_off_map_;
};

}  // namespace kith
