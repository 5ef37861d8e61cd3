// What has changed in one user's check-ins.
//
//   patch = flags, [summary], periods, added rows as a history, [venues, uncounted rows]
//
// The summary is a patch of its own, with one row for each place. It spares a query the times of a
// user who has checked in again and again.
#pragma once

#include <cstddef>
#include <vector>

#include "storage/src/base/bytes.h"
#include "storage/src/layout/visits/history.h"

namespace kith {

struct VisitPatch {
  // These three remove check-ins from before the patch: all of them, those in some periods, or
  // those at some venues.
  bool cleared = false;
  std::vector<Period> removed;
  /// Ascending.
  std::vector<VenueId> removed_venues;

  /// Both are sorted. Unless the patch has removals, the places are all new ones.
  std::vector<TimedVisit> added;
  std::vector<PointVisit> added_uncounted;

  bool has_removals() const { return cleared || removes_some(); }
  /// Whether it takes a check-in's time or venue to tell if it stays.
  bool removes_some() const { return !removed.empty() || !removed_venues.empty(); }
  bool removes(const TimedVisit& row) const;

  void apply_to(std::vector<TimedVisit>& history) const;
  void apply_to(std::vector<PointVisit>& uncounted) const;
  void absorb(const VisitPatch& later);

  void encode(storage::ByteWriter& out) const;
  static VisitPatch decode(storage::ByteReader& in);
  /// Whether the start of an encoded patch holds a whole summary.
  static bool holds_summary(storage::Bytes start);
  /// Decodes the summary, or the patch itself if it has none.
  static VisitPatch decode_summary(storage::Bytes start);
};

}  // namespace kith
