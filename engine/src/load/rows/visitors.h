#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/src/common/interner.h"
#include "storage/src/layout/catalog/venue_entries.h"
#include "storage/src/layout/model/road_network.h"
#include "storage/src/layout/visits/timed_visit.h"

namespace kith {

/// Works out the catalog's entries on venues' visitors from the users' histories.
class VisitorCollector {
 public:
  /// What it holds for each place, and beside its id for each venue.
  static constexpr size_t kBytesEach = sizeof(VenueVisitors) + 2 * sizeof(uint32_t);

  /// `places` must outlive this. Only `count` and `entry_of` are read of `venues`.
  VisitorCollector(std::span<const Place> places, const VenueContents& venues);

  void add(UserId user, std::span<const TimedVisit> history);
  /// Those that a load stores, in the order of their keys.
  void for_each(const VisitorsSink& sink) const;

 private:
  struct Named {
    /// In `ids_`, whose first stands for none.
    uint32_t id = 0;
    bool is_home = false;
  };

  std::span<const Place> places_;
  Interner ids_;
  /// By VenueId.
  std::vector<Named> named_;
  std::vector<VenueVisitors> by_id_;
  /// Empty while every check-in has named a venue.
  std::vector<VenueVisitors> by_place_;
};

}  // namespace kith
