// When a walk pauses to have those whom it has read searched. That gives an early answer, and under
// max_size it mostly shows that little of the next wave is worth reading.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>

#include "query/src/context/criteria.h"
#include "query/src/context/tie_graph.h"
#include "query/src/thresholds.h"

namespace kith {

class EarlySearch {
 public:
  /// Returns how many ties to the friends of the query's user anyone else needs, to be in a better
  /// community than is now known. It is kAnySize if nobody can be.
  using Search = std::function<uint32_t(TieGraph part)>;

  /// One that is never due.
  EarlySearch() = default;
  /// Unless it `spares_reading`, what the search returns is ignored.
  EarlySearch(Search search, bool spares_reading, const Thresholds& thresholds)
      : search_(std::move(search)), spares_reading_(spares_reading), thresholds_(&thresholds) {}

  bool spares_reading() const { return spares_reading_; }
  uint32_t ties_needed() const { return ties_needed_; }

  void count_read() { ++read_; }

  /// A search costs about as much as the reading so far, so it pays only if more is left.
  bool is_worth_it(size_t unread) const {
    const size_t least =
        spares_reading_ ? thresholds_->capped_wave_worth_a_look : thresholds_->wave_worth_a_look;
    return search_ && unread >= std::max(least, read_);
  }

  /// How many to read before the next search. Portions grow so fast that all searches cost little
  /// more than the last, and faster still where they spare no reading.
  size_t next_portion() const {
    return std::max(thresholds_->first_portion, (spares_reading_ ? 2 : 7) * read_);
  }

  template <class MakeGraph>
  void run(MakeGraph make_graph) {
    if (std::exchange(searched_at_, read_) == read_) return;
    thresholds_->note(Path::LookAtPart);
    const uint32_t needed = search_(make_graph());
    if (spares_reading_) ties_needed_ = needed;
  }

 private:
  Search search_;
  bool spares_reading_ = false;
  const Thresholds* thresholds_ = &kDefaultThresholds;
  /// How many lists the walk has read, and had at the latest search.
  size_t read_ = 0;
  size_t searched_at_ = 0;
  uint32_t ties_needed_ = 0;
};

}  // namespace kith
