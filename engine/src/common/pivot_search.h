// The paper's way to choose pivots: random restarts, each improved by swapping a pivot for a
// non-pivot. It draws with `%`, because the standard's distributions differ between libraries.
#pragma once

#include <cstdint>
#include <functional>
#include <random>
#include <span>
#include <vector>

#include "kith/index_options.h"
#include "storage/src/base/workers.h"

namespace kith {

/// `count` distinct numbers below `end` in random order, or all of them if there are no more.
std::vector<uint32_t> draw_distinct(size_t count, size_t end, std::mt19937_64& random);

/// The numbers below `end`, in an order that depends only on the seed.
template <class Number>
std::vector<Number> shuffled(size_t end, uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<Number> order(end);
  for (uint32_t i = 0; i < end; ++i) {
    order[i] = Number{i};
    std::swap(order[i], order[random() % (i + 1)]);
  }
  return order;
}

/// The `count` numbers below `candidates` with the lowest cost that the options' effort finds.
std::vector<uint32_t> search_pivots(size_t count, size_t candidates, const IndexOptions& options,
                                    std::mt19937_64& random, const Workers& workers,
                                    const std::function<double(std::span<const uint32_t>)>& cost);

}  // namespace kith
