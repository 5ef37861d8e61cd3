#pragma once

#include <vector>

#include <span>
#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"

namespace kith {

/// The users in the order in which to store them, so that a community lies on few pages: element i
/// is the present number of the user who becomes number i. The network must have its truss numbers,
/// and its places must be in their final order.
std::vector<UserId> order_users(const Network& network, const Workers& workers);

/// Gives the number i to the user who now has the number order[i].
void renumber_users(Network& network, std::span<const UserId> order, const Workers& workers);

}  // namespace kith
