#include "engine/src/common/pivot_search.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace kith {

std::vector<uint32_t> draw_distinct(size_t count, size_t end, std::mt19937_64& random) {
  // The start of a shuffle of 0, 1, 2, ..., keeping only the places that have changed.
  std::unordered_map<uint32_t, uint32_t> moved;
  const auto at = [&](uint32_t place) -> uint32_t& {
    return moved.try_emplace(place, place).first->second;
  };
  std::vector<uint32_t> drawn;
  for (uint32_t place = 0; place < std::min(count, end); ++place) {
    const auto other = static_cast<uint32_t>(place + random() % (end - place));
    const uint32_t replaced = at(place);
    drawn.push_back(std::exchange(at(other), replaced));
  }
  return drawn;
}

std::vector<uint32_t> search_pivots(size_t count, size_t candidates, const IndexOptions& options,
                                    std::mt19937_64& random, const Workers& workers,
                                    const std::function<double(std::span<const uint32_t>)>& cost) {
  if (count == 0 || count >= candidates) return draw_distinct(count, candidates, random);
  std::vector<uint32_t> best;
  double best_cost = 0;
  for (unsigned restart = 0; restart < options.restarts; ++restart) {
    workers.check_stop();
    std::vector<uint32_t> order = draw_distinct(candidates, candidates, random);
    const auto pivots = std::span(order).first(count);
    double current = cost(pivots);
    for (unsigned swap = 0; swap < options.swaps; ++swap) {
      workers.check_stop();
      uint32_t& pivot = order[random() % count];
      uint32_t& other = order[count + random() % (candidates - count)];
      std::swap(pivot, other);
      if (const double tried = cost(pivots); tried < current) {
        current = tried;
      } else {
        std::swap(pivot, other);
      }
    }
    if (best.empty() || current < best_cost) {
      best.assign(pivots.begin(), pivots.end());
      best_cost = current;
    }
  }
  return best;
}

}  // namespace kith
