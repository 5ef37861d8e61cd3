#pragma once

#include <span>

#include "kith/storage/file_system.h"

namespace kith::storage {

/// Submits the requests together through io_uring, and waits for them all. A request that fails is
/// left short, for a plain read to finish. So are all of them if the kernel refuses a ring.
void read_through_ring(int descriptor, std::span<ReadRequest> requests);

}  // namespace kith::storage
