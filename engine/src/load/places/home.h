#pragma once

#include <cstdint>

#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"

namespace kith {

/// Leaves out each user's visits that are further than `radius`, in a straight line, from their
/// most central place: the one with the least mean distance to all of their check-ins. A radius of
/// 0 keeps that place alone. Returns how many check-ins it left out.
uint64_t keep_near_home(Network& network, double radius, const Workers& workers);

/// The remaining places are numbered again, in the same order.
void drop_unvisited_places(Network& network);

}  // namespace kith
