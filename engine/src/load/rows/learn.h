// Influence for data that has only check-ins. docs/loading.md defines the scores.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/src/common/interner.h"
#include "engine/src/common/network.h"
#include "engine/src/load/resources/load_resources.h"

namespace kith {

/// All of one user's check-ins at one venue.
struct VenueVisits {
  uint32_t venue = 0;
  uint32_t count = 0;
  int64_t first = 0;
  int64_t last = 0;
};

class InfluenceLearner {
 public:
  explicit InfluenceLearner(const Spill& spill);

  /// A check-in with no venue is at the venue that its point stands for.
  /// `order` tells earlier from later where the check-in has no time.
  void add(UserId user, const CheckinInput& checkin, bool on_globe,
           std::optional<int64_t> order = {});
  /// Replaces the topics and influence of `social`, and frees nearly all of its own memory.
  void learn(SocialGraph& social, const Growth& held, const LoadResources& load,
             std::vector<std::string>& warnings);

  /// The most topics that learn() can make.
  size_t most_topics() const;
  /// At its peak, if it comes to hold at least so many pairs of a user and a venue.
  size_t memory_bytes(uint64_t pairs = 0) const;
  const storage::Sorter& sorter() const { return sorter_; }

 private:
  void merge_visits(size_t users, const Growth& held);
  void score(SocialGraph& graph, const Workers& workers) const;
  /// Adds the common categories to `topics`, and returns each venue's topic, or 0 for none.
  std::vector<uint8_t> choose_topics(std::vector<std::string>& topics) const;

  storage::Sorter sorter_;
  Interner venues_;
  /// The first is the empty one.
  Interner categories_;
  std::vector<uint32_t> category_of_venue_;
  /// By user, ascending by venue.
  Lists<VenueVisits> visits_;
  uint64_t most_visits_ = 0;
  std::string venue_name_;
};

}  // namespace kith
