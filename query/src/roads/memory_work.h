#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace kith {

/// What a read at a random place of an array this large adds to a Budget's work, even if it is
/// prefetched. It is nothing within the processor's nearer caches.
constexpr uint64_t work_of_random_read(size_t bytes) { return std::min<size_t>(bytes >> 20, 16); }

}  // namespace kith
