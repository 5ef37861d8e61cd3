#pragma once

#include <cstddef>

#include "query/src/refine/candidates.h"

namespace kith {

/// Up to `size` of the candidates, who must have the required users. It grows from those, always
/// by the user with the most ties into it, but first takes a holder of each keyword of the cover.
Candidates densest_part(const Candidates& candidates, size_t size);

}  // namespace kith
