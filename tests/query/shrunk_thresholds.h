#pragma once

#include <cstdint>
#include <random>

#include "query/src/thresholds.h"

namespace kith::testing {

/// With these, a dozen users are many.
inline Thresholds shrunk_thresholds(std::mt19937_64& random) {
  const auto from = [&](uint32_t least, uint32_t most) {
    return least + static_cast<uint32_t>(random() % (most - least + 1));
  };
  return {
      .many_hops = from(1, 4),
      .wave_worth_bitmaps = from(1, 3),
      .users_per_rare_holder = from(0, 1),
      .wave_worth_pivots = from(1, 3),
      .wave_worth_a_look = from(1, 12),
      .capped_wave_worth_a_look = from(1, 6),
      .first_portion = from(1, 4),
      .few_users = from(1, 5),
      .most_in_matrices = from(0, 1) == 0 ? 64 : from(3, 9),
      .scanned_at_once = from(1, 8),
      .first_part = from(1, 6),
      .expensive_root_work = from(0, 3) == 0 ? from(0, 20'000) : Thresholds().expensive_root_work,
      .pairs_worth_landmarks = from(0, 100),
      .pairs_worth_threads = from(0, 100),
      .most_depth_first = from(0, 1) == 0 ? 0U : 64U,
      .depth_first_work = from(0, 2000),
      .most_bytes_unfolded = from(0, 1500),
      .most_bytes_on_stack = from(0, 7) == 0 ? from(0, 400) : Thresholds().most_bytes_on_stack,
      .most_capped = from(0, 8),
      .candidates_per_member_worth_laziness = from(0, 2),
      .lazy_work_per_candidate = from(0, 1) == 0 ? 0U : 100'000U,
      .brief_work_per_member = uint64_t{1} << from(0, 16)};
}

}  // namespace kith::testing
