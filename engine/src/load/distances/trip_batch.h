#pragma once

#include <cstdint>
#include <vector>

#include "engine/src/load/distances/road_meter.h"
#include "layout/src/model/numbering.h"

namespace kith {

/// Pairs of users to be measured in one pass. Memory goes mostly to their distinct places.
class TripBatch {
 public:
  /// A pass takes about 16 MB when it is full.
  static constexpr size_t kMostPlaces = 32'768;
  static constexpr size_t kMostVisitsAndTrips = 200'000;

  explicit TripBatch(const RoadMeter& meter) : meter_(meter) {}

  void add(uint32_t source, uint32_t target) { trips_.push_back({join(source), join(target)}); }
  bool is_full() const {
    return places_.size() >= kMostPlaces || visits_ + trips_.size() >= kMostVisitsAndTrips;
  }
  /// In the order in which they were added.
  std::vector<double> measure(double reach, Budget& budget) const {
    return meter_.measure(meter_.gather(users_.keys()), trips_, reach, budget);
  }

 private:
  uint32_t join(uint32_t user) {
    const uint32_t known = users_.size();
    const uint32_t member = users_.number_of(user);
    if (member == known) {
      for (const Visit& visit : meter_.network().visits[user])
        places_.number_of(number(visit.place));
      visits_ += meter_.network().visits[user].size();
    }
    return member;
  }

  const RoadMeter& meter_;
  Numbering users_;
  Numbering places_;
  size_t visits_ = 0;
  std::vector<Trip> trips_;
};

}  // namespace kith
