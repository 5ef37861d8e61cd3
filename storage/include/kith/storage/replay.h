// What a sequence of page accesses would cost in a pool of any size, without reading a page.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kith/storage/buffer_pool.h"

namespace kith::storage {

/// The reads of a BufferPool of `frames` pages that starts empty and is pinned one page at a time.
KITH_API uint64_t replay(std::span<const PageId> accesses, size_t frames, Eviction eviction);

/// The fewest reads of any policy: Belady's, which evicts the page whose next use is furthest off.
KITH_API uint64_t replay_optimal(std::span<const PageId> accesses, size_t frames);

}  // namespace kith::storage
