#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "layout/src/reader.h"
#include "query/src/context/budget.h"
#include "query/src/context/criteria.h"

namespace kith::guide {

inline constexpr uint32_t kNoRank = UINT32_MAX;

/// By rank, a size that no community exceeds in which that user ranks highest. `rank_of` is by
/// user, and gives `ranked` of them a rank. It takes one pass over the friendships for each hop.
std::vector<uint32_t> bound_seeds(Reader& reader, const Criteria& limits,
                                  std::span<const uint32_t> rank_of, uint32_t ranked,
                                  Budget& budget);

/// A sharper bound for one of them, `seed`: how many of no higher rank are within max_hops. It
/// costs far less than a walk, which also reads the friendships of those on the last hop.
uint32_t count_reach(Reader& reader, const Criteria& limits, std::span<const uint32_t> rank_of,
                     UserId seed, Budget& budget);

}  // namespace kith::guide
