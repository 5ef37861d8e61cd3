// The stages of a load that work on the friendships.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/src/common/network.h"
#include "storage/src/base/workers.h"

namespace kith {

/// For each arc, the highest k for which its friendship is in the k-truss: 2 if it is in no
/// triangle. Each list must ascend, and each friendship be in both of its users' lists.
std::vector<uint16_t> truss_numbers(const Lists<UserId>& friends, const Workers& workers);

/// The users in the order in which to store them, so that a community lies on few pages: element i
/// is the present number of the user who becomes number i. The network must have its truss numbers,
/// and its places must be in their final order.
std::vector<UserId> order_users(const Network& network, const Workers& workers);

/// Gives the number i to the user who now has the number order[i].
void renumber_users(Network& network, std::span<const UserId> order, const Workers& workers);

}  // namespace kith
