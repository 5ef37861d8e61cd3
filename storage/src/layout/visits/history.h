// A user's history: their check-ins with times and venues. It lies apart from the counts in
// roads/checkins.h, so that a query which needs neither reads none of it.
//
//   history = run...
//   run     = gap to the place before, venue, number of rows (varints), row...
//   row     = (count - 1) * 4 + 2 if an offset follows + 1 if a time follows (varint),
//             [local time - the one before], [offset] (signed varints)
//
// The check-ins that count in no distance are in a second table. They have no places, so a record
// lists their points, and its history numbers them from 0.
//
//   uncounted = number of points, x and y of each (8 bytes each), history
#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/visits/timed_visit.h"

namespace kith {

/// A row with its point. Its `place` is 0, since only the check-ins that count have places.
struct PointVisit : TimedVisit {
  Point point;

  bool operator<(const PointVisit& other) const {
    if (point == other.point) return static_cast<const TimedVisit&>(*this) < other;
    return std::tie(point.x, point.y) < std::tie(other.point.x, other.point.y);
  }
};

/// Joins the neighbours in a sorted list that differ only in their counts.
void join_repeats(std::vector<TimedVisit>& rows);
void join_repeats(std::vector<PointVisit>& rows);

/// Appends the sum of a sorted history's counts for each of its places.
void add_up(std::span<const TimedVisit> history, std::vector<Visit>& visits);

/// These two take sorted rows.
void encode_uncounted(storage::ByteWriter& out, std::span<const PointVisit> rows);
void encode_history(storage::ByteWriter& out, std::span<const TimedVisit> history);
/// Appends to `history`. Its places and venues are not checked.
void decode_history(storage::Bytes record, std::vector<TimedVisit>& history);
std::vector<PointVisit> decode_uncounted(storage::Bytes record);

/// Every read of a time or a venue passes through here. Cheapest in ascending order of user.
class HistoryReader {
 public:
  explicit HistoryReader(Reader& reader)
      : reader_(reader),
        layout_(reader.manifest.history),
        places_(reader.manifest.roads.spots.records),
        records_(reader.pages, layout_.table),
        uncounted_(reader.pages, layout_.uncounted_table),
        counts_(reader) {}

  /// The user's check-ins that count, sorted, and valid until the next call. For each place, they
  /// add up to the count that CheckinReader gives.
  std::span<const TimedVisit> history(UserId user);
  /// The same with their points.
  std::vector<PointVisit> counted(UserId user);
  /// The others: those off the map, at no place, or away from home.
  std::vector<PointVisit> uncounted(UserId user);
  /// Those that count, and then the others.
  std::vector<PointVisit> all(UserId user);

 private:
  void read_loaded(UserId user);

  Reader& reader_;
  const HistoryLayout& layout_;
  uint64_t places_;
  storage::RecordCursor records_;
  storage::RecordCursor uncounted_;
  CheckinReader counts_;
  std::vector<TimedVisit> decoded_;
};

}  // namespace kith
