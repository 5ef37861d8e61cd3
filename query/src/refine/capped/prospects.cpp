// Gains count half ties here, since a tie between two prospects is seen from both of its ends.
#include "query/src/refine/capped/prospects.h"

#include <algorithm>
#include <functional>
#include <numeric>

namespace kith {

bool Prospects::drop_by_degrees() {
  for (Prospect& one : list) one.gain = 2 * one.ties_in + std::min(one.ties_among, places - 1);
  return drop_by_gains(2 * wanted);
}

bool Prospects::drop_by_losses() {
  if (list.size() < places) return false;
  const auto left_out = static_cast<uint32_t>(list.size() - places);
  if (left_out == 0 || left_out >= places) return true;
  int64_t if_all_left = 0;
  for (Prospect& one : list) {
    // All of their ties leave with them, but those to the others who leave are counted twice.
    one.gain = 2 * (one.ties_in + one.ties_among) - std::min(one.ties_among, left_out - 1);
    if_all_left += 2 * one.ties_in + one.ties_among - one.gain;
  }
  return drop_by_gains(2 * wanted - if_all_left);
}

std::optional<int64_t> Prospects::least_useful_gain(int64_t least) {
  if (list.size() < places) return std::nullopt;
  gains_.resize(list.size());
  std::ranges::transform(list, gains_.begin(), &Prospect::gain);
  const auto last = gains_.begin() + (places - 1);
  std::ranges::nth_element(gains_, last, std::greater());
  const int64_t least_gain = least - std::accumulate(gains_.begin(), last, int64_t{0});
  return *last < least_gain ? std::nullopt : std::optional(least_gain);
}

bool Prospects::drop_by_gains(int64_t least) {
  const std::optional<int64_t> least_gain = least_useful_gain(least);
  if (!least_gain) return false;
  std::erase_if(list, [&](const Prospect& one) { return one.gain < *least_gain; });
  return true;
}

}  // namespace kith
