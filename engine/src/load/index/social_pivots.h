#pragma once

#include <vector>

#include "engine/src/common/network.h"
#include "kith/index_options.h"
#include "storage/src/base/workers.h"

namespace kith {

/// The users whose hop counts give the highest sum of lower bounds over a sample of pairs. There
/// are fewer than the options ask for if fewer users have friends.
std::vector<UserId> choose_social_pivots(const SocialGraph& social, const IndexOptions& options,
                                         const Workers& workers);

}  // namespace kith
