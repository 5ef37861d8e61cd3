#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

/// The manifest's section on what the load was asked for, so that a compaction can do the same.
/// The snap limit is in RoadLayout, and the page size in the file's header.
struct LoadSettings {
  static constexpr uint32_t kTag = 1;

  bool symmetric = false;
  double home_radius = kInfinity;
  bool central_places = false;
  uint32_t min_visits = 0;

  // The fields of IndexOptions.
  uint32_t road_pivots = 0;
  uint32_t social_pivots = 0;
  uint32_t index_pivots = 0;
  std::vector<double> weights;
  uint32_t restarts = 0;
  uint32_t swaps = 0;
  uint64_t seed = 0;
  bool baselines = false;
  bool checkin_bounds = false;
  bool shuffled_users = false;

  /// Unlike the options above that shape rows, this holds for later check-ins too.
  std::vector<std::string> exclude_categories;

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.symmetric, self.home_radius, self.central_places, self.min_visits,
                    self.road_pivots, self.social_pivots, self.index_pivots, self.weights,
                    self.restarts, self.swaps, self.seed, self.baselines, self.checkin_bounds,
                    self.shuffled_users, self.exclude_categories);
  }
};

/// The manifest's section on where the road pivots are, so that a changed user can be measured.
struct RoadPivotPlaces {
  static constexpr uint32_t kTag = 2;

  /// In the order of the pivot vectors. None if there are no check-ins.
  std::vector<PlaceId> places;

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.places);
  }
};

}  // namespace kith
