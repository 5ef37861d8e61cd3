#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"
#include "storage/src/layout/reader.h"

namespace kith::guide {

inline constexpr uint32_t kNoRank = UINT32_MAX;

/// By rank, a size that no community exceeds in which that user ranks highest. `rank_of` is by
/// user, and gives `ranked` of them a rank. It takes one pass over the friendships for each hop.
std::vector<uint32_t> bound_seeds(Reader& reader, const Criteria& limits,
                                  std::span<const uint32_t> rank_of, uint32_t ranked,
                                  Budget& budget);

/// By user: false for one who is in no community of more than `size` users of `highest_rank` or
/// lower. It drops whoever has too few walks, again and again. Without the top hubs, few are left.
std::vector<bool> users_who_may_beat(uint64_t size, uint32_t highest_rank, Reader& reader,
                                     const Criteria& limits, std::vector<uint32_t> rank_of,
                                     uint32_t ranked, Budget& budget);

}  // namespace kith::guide
