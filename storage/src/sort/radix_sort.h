#pragma once

#include <cstddef>
#include <stop_token>

namespace kith::storage {

/// Sorts `count` rows of `row_size` bytes by the uint64 that starts each, keeping the order of
/// equal ones. `spare` is as large as `rows`, and `count` is below 2^32.
void radix_sort(std::byte* rows, std::byte* spare, size_t count, size_t row_size,
                const std::stop_token& stop);

}  // namespace kith::storage
