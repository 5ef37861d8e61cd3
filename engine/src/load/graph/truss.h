#pragma once

#include <cstdint>
#include <vector>

#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"

namespace kith {

/// For each arc, the highest k for which its friendship is in the k-truss: 2 if it is in no
/// triangle. Each list must ascend, and each friendship be in both of its users' lists.
std::vector<uint16_t> truss_numbers(const Lists<UserId>& friends, const Workers& workers);

}  // namespace kith
