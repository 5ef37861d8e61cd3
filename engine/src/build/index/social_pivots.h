#pragma once

#include <vector>

#include "engine/src/build/network.h"
#include "engine/src/build/workers.h"
#include "kith/index_options.h"

namespace kith {

/// The users whose hop counts give the highest sum of lower bounds over a sample of pairs. There
/// are fewer than the options ask for if fewer users have friends.
std::vector<UserId> choose_social_pivots(const SocialGraph& social, const IndexOptions& options,
                                         const Workers& workers);

}  // namespace kith
