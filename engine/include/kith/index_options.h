#pragma once

#include <array>
#include <cstdint>

namespace kith {

/// How users lie in the pages: with their close friends, or shuffled, to show what that is worth.
enum class UserOrder { Clustered, Shuffled };

/// How a load builds the paper's index. These change what a query costs, never its answer.
struct IndexOptions {
  /// Every user stores a distance to each of these: 1 to 32 road pivots, 0 to 32 social ones.
  unsigned road_pivots = 16;
  unsigned social_pivots = 4;
  /// The pivots among which one split of the index shares its users, from 2 to 32.
  unsigned index_pivots = 8;
  /// What leaves should be: near on the roads, close in friendships, and strong in influence.
  std::array<double, 3> weights{1, 1, 1};
  /// Pivots are the best of `restarts` random sets, each after `swaps` tries to improve it. One
  /// restart and no swaps gives random pivots.
  unsigned restarts = 2;
  unsigned swaps = 16;
  uint64_t seed = 1;
  /// Also builds the trees that the methods sindex and rindex need, and the plain road graph that
  /// a query without Technique::Hierarchy needs.
  bool baselines = false;
  /// Also stores each place's distance to each road pivot, for the paper's bound over pairs of
  /// check-ins. The methods index and rindex then apply it.
  bool checkin_bounds = false;
  UserOrder user_order = UserOrder::Clustered;
};

}  // namespace kith
