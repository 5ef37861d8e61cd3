#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/places/snapper.h"
#include "engine/src/load/resources/spill.h"
#include "engine/src/load/rows/distinct_counter.h"
#include "kith/load.h"
#include "storage/src/base/workers.h"

namespace kith {

struct SnappedCheckins {
  std::vector<Place> places;
  Lists<Visit> visits;
  /// These count each check-in as often as its count says.
  uint64_t on_map = 0;
  uint64_t off_map = 0;
  /// At latitude and longitude 0, 0, and in neither of the two above.
  uint64_t nowhere = 0;
  LoadReport::Spread moved;
};

/// Turns check-ins into places on the roads, and each user's visits to them.
class CheckinCollector {
 public:
  using Held = std::function<void(uint64_t places, uint64_t visits)>;

  explicit CheckinCollector(const Spill& spill);

  void add(UserId user, Point point, uint32_t count);
  /// Snaps each distinct point once. `held` hears how the result grows, and may throw. `uncounted`
  /// hears of the rows that get no place.
  SnappedCheckins finish(size_t users, bool on_globe, const Snapper& snapper,
                         const Workers& workers, const Held& held, const Uncounted& uncounted);

  /// Up to a thousand of the rows' points, evenly spaced.
  std::span<const Point> sample() const { return sample_; }
  uint64_t most_places() const { return points_.at_most(); }
  uint64_t most_visits() const { return visits_.at_most(); }
  const storage::Sorter& sorter() const { return sorter_; }

 private:
  storage::Sorter sorter_;
  DistinctCounter points_;
  DistinctCounter visits_;
  std::vector<Point> sample_;
  uint64_t rows_per_sample_ = 1;
};

}  // namespace kith
