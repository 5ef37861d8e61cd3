#pragma once

#include <span>

#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"

namespace kith {

/// Gives the number i to the user who now has the number order[i].
void renumber_users(Network& network, std::span<const UserId> order, const Workers& workers);

}  // namespace kith
