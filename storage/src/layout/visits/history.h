// A user's history: their check-ins with times and venues. It lies apart from the counts in
// roads/checkins.h, so that a query which needs neither reads none of it.
//
//   history = run...
//   run     = gap to the place before, venue, number of rows (varints), row...
//   row     = (count - 1) * 4 + 2 if an offset follows + 1 if a time follows (varint),
//             [local time - the one before], [offset] (signed varints)
#pragma once

#include <span>
#include <vector>

#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/visits/timed_visit.h"

namespace kith {

void encode_history(storage::ByteWriter& out, std::span<const TimedVisit> history);
/// Appends to `history`. Its places and venues are not checked.
void decode_history(storage::Bytes record, std::vector<TimedVisit>& history);

/// Every read of a time or a venue passes through here. Cheapest in ascending order of user.
class HistoryReader {
 public:
  explicit HistoryReader(Reader& reader)
      : reader_(reader),
        layout_(reader.manifest.history),
        places_(reader.manifest.roads.spots.records),
        records_(reader.pages, layout_.table),
        counts_(reader) {}

  /// All of the user's check-ins, valid until the next call. For each place, they add up to the
  /// count that CheckinReader gives.
  std::span<const TimedVisit> history(UserId user);

 private:
  void read_loaded(UserId user);

  Reader& reader_;
  const HistoryLayout& layout_;
  uint64_t places_;
  storage::RecordCursor records_;
  CheckinReader counts_;
  std::vector<TimedVisit> decoded_;
};

}  // namespace kith
