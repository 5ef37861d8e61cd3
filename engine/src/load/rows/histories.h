// The times and venues of check-ins, and the check-ins that do not count. There can be far more of
// them than of visits, so they are never all in memory: they wait in a sorter until users and
// places have their final numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/ingest/venue_table.h"
#include "engine/src/load/resources/load_resources.h"
#include "engine/src/load/rows/visitors.h"
#include "kith/storage/page_file.h"
#include "storage/src/layout/catalog/venue_entries.h"
#include "storage/src/layout/manifest.h"
#include "storage/src/layout/visits/history.h"

namespace kith {

/// These two undo one another. The row's `venue` is a label.
PointVisit visit_of(const CheckinInput& checkin, uint32_t label);
CheckinInput checkin_of(const PointVisit& row, const VenueEntry& venue);

/// A PointVisit without padding, for a sorter to copy.
struct PackedVisit {
  static PackedVisit of(const PointVisit& row);
  PointVisit unpacked() const;

  Point point;
  int64_t local_time = 0;
  int32_t offset = 0;
  VenueId venue{};
  uint32_t count = 0;
  uint16_t has_time = 0;
  /// It only says that the user has so many more check-ins at a point where none counts.
  uint16_t is_sum = 0;
};

class HistoryCollector {
 public:
  /// Both must outlive this.
  HistoryCollector(const LoadResources& load, const VenueTable& venues);

  /// The row's `venue` is its label in the table of venues. A row with no time and no venue is
  /// skipped, since the visits and add_uncounted() already hold all that is known of it.
  void add(UserId user, const PointVisit& row);
  /// Must hear of all check-ins that are not among the network's visits, whether add() kept them or
  /// not.
  void add_uncounted(UserId user, const VisitedPoint& visits);

  /// `network` is in its final order, and `former` gives each of its users' number in add().
  HistoryLayout write(const Network& network, std::span<const UserId> former,
                      const Workers& workers, storage::PageWriter& file);
  /// After write(), the venues that are listed or have check-ins. It refers to this collector.
  VenueContents venues() const;

  /// What the venues take, now and while they are written.
  size_t memory_bytes() const;
  /// What the rows would take if they never spilled.
  uint64_t row_bytes() const;
  const storage::Sorter& sorter() const { return sorter_; }

  /// As in TimeTally.
  bool has_unix_times = false;
  /// A venue that is not listed may have got its point, name or category from an erased user. So it
  /// keeps only what the remaining check-ins bear out.
  bool has_erasures = false;

 private:
  /// Moves the rows into one sorter or the other, under their users' final numbers.
  void place_rows(const Network& network, std::span<const UserId> former, const Workers& workers,
                  storage::Sorter& placed, storage::Sorter& unplaced);
  void bear_out(const PackedVisit& row, bool on_globe);
  void number_venues(HistoryLayout& layout);
  /// Gives a row its venue's final number, and counts its time.
  void finish_row(TimedVisit& row, HistoryLayout& layout) const;
  void write_counted(const Network& network, storage::Sorter& rows, const Workers& workers,
                     storage::PageWriter& file, HistoryLayout& layout);
  void write_uncounted(size_t users, storage::Sorter& rows, const Workers& workers,
                       storage::PageWriter& file, HistoryLayout& layout) const;

  const LoadResources& load_;
  const VenueTable& venues_;
  storage::Sorter sorter_;
  /// By label: the first place of its check-ins, if it has any, and its final number.
  std::vector<std::optional<PlaceId>> first_places_;
  std::vector<VenueId> numbers_;
  /// By label. Of an excluded venue, only the id and the category are stored, which keep its later
  /// check-ins out.
  std::vector<bool> is_excluded_;
  /// By own label, after an erasure: the venue's point if a check-in lies there, or else the least
  /// point at which one does.
  std::vector<std::optional<Point>> borne_out_;
  /// By final number less 1.
  std::vector<uint32_t> labels_;
  std::optional<VisitorCollector> visitors_;
};

}  // namespace kith
