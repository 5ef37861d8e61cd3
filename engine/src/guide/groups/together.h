// One search for the best community of all seeds. Where their walks cover the same users again and
// again, as in a dense network or under many hops, it does once what each of theirs would do.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "query/src/thresholds.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

class JointSearch {
 public:
  struct Result {
    /// Ascending.
    std::vector<UserId> members;
    /// No community is larger than both this and `members`.
    uint64_t bound = 0;
    std::optional<StopCause> stopped_by;
  };

  explicit JointSearch(const Criteria& limits, const Thresholds& thresholds = kDefaultThresholds)
      : limits_(limits), thresholds_(thresholds) {}

  /// Whether it suits the limits, and a community of this size to beat.
  bool suits(uint64_t to_beat) const;
  /// Whether it should cost less than walks that come to so many users, of so many in all. It tells
  /// nothing of any one seed, so that must hold for all of its runs together.
  bool beats_walks(uint64_t walked, uint64_t users) const;

  /// Looks for a larger community than `to_beat` among all who `may_beat` it. It is empty if the
  /// seeds had better be searched one by one.
  std::optional<Result> run(Reader& reader, const std::vector<bool>& may_beat,
                            std::vector<UserId> to_beat, Budget& budget);

 private:
  const Criteria& limits_;
  const Thresholds& thresholds_;
  uint64_t steps_ = 0;
  /// The largest size to beat that left too many users.
  uint64_t too_small_ = 0;
};

}  // namespace kith::guide
