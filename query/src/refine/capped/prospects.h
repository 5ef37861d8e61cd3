// How many ties a community of a fixed size can have, once some of its members are chosen.
#pragma once

#include <cstdint>
#include <optional>
#include <tuple>
#include <vector>

#include "query/src/context/tie_graph.h"

namespace kith {

constexpr uint64_t pairs_among(uint64_t users) { return users * (users - 1) / 2; }

/// A user who may take one of the places that are left.
struct Prospect {
  Vertex user = 0;
  /// At least their ties to the chosen, and to the other prospects.
  uint32_t ties_in = 0;
  uint32_t ties_among = 0;
  /// Set by a bound: a choice of prospects is worth no more than the sum of their gains.
  int64_t gain = 0;

  /// The higher, the sooner they are tried.
  auto promise() const { return std::tuple(ties_in, ties_among, ~user); }
};

/// The prospects for some places, of which there is at least one, and the ties that they must add.
/// Each drop_ function drops those who are in no choice that adds as many, and returns false if
/// there is no such choice at all.
class Prospects {
 public:
  std::vector<Prospect> list;
  uint32_t places = 0;
  int64_t wanted = 0;

  /// Each brings their ties to the chosen, and half of those that they can have to the others.
  bool drop_by_degrees();
  /// Where most are taken, it is sharper to count the ties that leave with the rest. This needs
  /// `ties_among` to be exact.
  bool drop_by_losses();
  /// The gain that one place needs if the best take the others, for the sum to reach `least`. It is
  /// empty if nobody is left who has as much.
  std::optional<int64_t> least_useful_gain(int64_t least);

 private:
  bool drop_by_gains(int64_t least);

  std::vector<int64_t> gains_;
};

}  // namespace kith
