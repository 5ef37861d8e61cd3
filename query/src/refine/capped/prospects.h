// How many ties a community of a fixed size can have, once some of its members are chosen.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <tuple>
#include <vector>

#include "query/src/context/tie_graph.h"

namespace kith {

constexpr uint64_t pairs_among(uint64_t users) { return users * (users - 1) / 2; }

/// A user who may take one of the slots that are left in the community.
struct Prospect {
  Vertex user = 0;
  /// Upper bounds on their ties to the chosen, and to the other prospects.
  uint32_t ties_in = 0;
  uint32_t ties_among = 0;
  /// Set by a bound: a choice of prospects is worth no more than the sum of their gains.
  int64_t gain = 0;

  /// The higher, the sooner they are tried.
  auto promise() const { return std::tuple(ties_in, ties_among, ~user); }
};

/// The prospects for some slots, of which there is at least one, and the ties that they must add.
/// Each drop_ function drops those who are in no choice that adds as many, and returns false if
/// there is no such choice at all. Gains count half ties, as a tie between two prospects is seen
/// from both of its ends.
class Prospects {
 public:
  std::vector<Prospect> list;
  uint32_t slots = 0;
  int64_t wanted = 0;

  /// Each brings their ties to the chosen, and half of those that they can have to the others.
  bool drop_by_degrees() {
    for (Prospect& one : list) one.gain = 2 * one.ties_in + std::min(one.ties_among, slots - 1);
    return drop_by_gains(2 * wanted);
  }

  /// Where most are taken, it is sharper to count the ties that leave with the rest. This needs
  /// `ties_among` to be exact.
  bool drop_by_losses() {
    if (list.size() < slots) return false;
    const auto left_out = static_cast<uint32_t>(list.size() - slots);
    if (left_out == 0 || left_out >= slots) return true;
    int64_t if_all_left = 0;
    for (Prospect& one : list) {
      // All of their ties leave with them, but those to the others who leave are counted twice.
      one.gain = 2 * (one.ties_in + one.ties_among) - std::min(one.ties_among, left_out - 1);
      if_all_left += 2 * one.ties_in + one.ties_among - one.gain;
    }
    return drop_by_gains(2 * wanted - if_all_left);
  }

  /// The gain that one slot needs if the best take the others, for the sum to reach `least`. It is
  /// empty if nobody is left who has as much.
  std::optional<int64_t> least_useful_gain(int64_t least) {
    if (list.size() < slots) return std::nullopt;
    gains_.resize(list.size());
    std::ranges::transform(list, gains_.begin(), &Prospect::gain);
    const auto last = gains_.begin() + (slots - 1);
    std::ranges::nth_element(gains_, last, std::greater());
    const int64_t least_gain = least - std::accumulate(gains_.begin(), last, int64_t{0});
    return *last < least_gain ? std::nullopt : std::optional(least_gain);
  }

 private:
  bool drop_by_gains(int64_t least) {
    const std::optional<int64_t> least_gain = least_useful_gain(least);
    if (!least_gain) return false;
    std::erase_if(list, [&](const Prospect& one) { return one.gain < *least_gain; });
    return true;
  }

  std::vector<int64_t> gains_;
};

}  // namespace kith
