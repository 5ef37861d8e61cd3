#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/resources/spill.h"
#include "engine/src/load/rows/distinct_counter.h"

namespace kith {

/// Turns arcs, in any order and with any repeats, into lists of friends.
class ArcCollector {
 public:
  ArcCollector(std::vector<std::string> topics, const Spill& spill);

  void add(UserId from, UserId to, std::span<const double> influence);
  /// The graph, without its truss numbers. With `symmetric`, a missing arc copies its opposite.
  SocialGraph finish(size_t users, bool symmetric, const Growth& arcs_held);

  const std::vector<std::string>& topics() const { return topics_; }
  /// What one arc's influence will take.
  size_t influence_bytes() const { return topics_.size() * coding_.width; }
  const storage::Sorter& sorter() const { return sorter_; }
  uint64_t most_friendships() const { return friendships_.at_most(); }
  uint64_t loops() const { return loops_; }
  /// Known after finish(), like one_way().
  uint64_t repeats() const { return repeats_; }
  uint64_t one_way() const { return one_way_; }

 private:
  struct Friendships;
  Friendships merge(bool symmetric, const Growth& arcs_held);

  std::vector<std::string> topics_;
  InfluenceCoding coding_;
  storage::Sorter sorter_;
  std::vector<uint32_t> codes_;
  DistinctCounter friendships_;
  uint64_t loops_ = 0;
  uint64_t repeats_ = 0;
  uint64_t one_way_ = 0;
};

}  // namespace kith
