#pragma once

#include "engine/src/guide/probing/prober.h"

namespace kith::guide {

/// For a query with no known community. Unless `may_release_required`, its `with` is left alone.
Loosenings find_changes(Prober& prober, const Query& query, bool may_release_required);

}  // namespace kith::guide
