// The times and venues of check-ins. There can be far more of them than of visits, so they are
// never all in memory: they wait in a sorter until users and places have their final numbers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/src/common/interner.h"
#include "engine/src/common/network.h"
#include "engine/src/load/resources/spill.h"
#include "engine/src/load/rows/visitors.h"
#include "kith/load.h"
#include "kith/storage/page_file.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/catalog/venue_entries.h"
#include "storage/src/layout/manifest.h"

namespace kith {

class HistoryCollector {
 public:
  explicit HistoryCollector(const Spill& spill);

  /// Skips a check-in with no time and no venue, since the visits already hold all that is known of
  /// it.
  void add(UserId user, const CheckinInput& checkin);

  /// Writes the histories of the check-ins that `network` has kept. It is in its final order, and
  /// `former` gives each of its users' number in add().
  HistoryLayout write(const Network& network, std::span<const UserId> former,
                      const Workers& workers, storage::PageWriter& file);
  /// After write(), the venues of those check-ins. It refers to this collector and to `network`.
  VenueContents venues(const Network& network) const;

  /// What the venues take, now and while they are written.
  size_t memory_bytes() const;
  /// What the rows would take if they never spilled.
  uint64_t row_bytes() const;
  const storage::Sorter& sorter() const { return sorter_; }

  /// The load's, for the manifest.
  std::string time_zone;
  std::optional<Clock> clock;

 private:
  /// Moves the rows that have a place into `placed`, under their users' final numbers.
  void place_rows(const Network& network, std::span<const UserId> former, const Workers& workers,
                  storage::Sorter& placed);
  /// Returns the final number of each of `venues_`.
  std::vector<VenueId> number_venues();

  const Spill& spill_;
  storage::Sorter sorter_;
  /// Each is an id, a name and a category, encoded as three texts. The first stands for none.
  Interner venues_;
  storage::ByteWriter venue_key_;
  /// By number in `venues_`.
  std::vector<PlaceId> first_places_;
  /// By final number less 1: the number in `venues_`.
  std::vector<uint32_t> venue_order_;
  std::optional<VisitorCollector> visitors_;
};

}  // namespace kith
