#pragma once

#include <span>

#include "kith/storage/file_system.h"

namespace kith::storage {

/// Submits the requests together through io_uring, and waits for them all. One that fails, or all
/// where the kernel refuses a ring, is left with less than it asked for, for a plain read to
/// finish.
void read_through_ring(int descriptor, std::span<ReadRequest> requests);

}  // namespace kith::storage
