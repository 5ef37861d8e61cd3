#pragma once

#include <string>
#include <vector>

#include "engine/src/database/database_state.h"
#include "kith/load.h"

namespace kith {

/// The options of the load that made a snapshot's generation.
LoadOptions options_of(const DatabaseAccess::State& snapshot);

/// Writes a snapshot into `staging` as a load of its export would, but keeps the road hierarchy
/// and the distances between users who have not moved. Returns its warnings.
std::vector<std::string> rebuild(DatabaseAccess::State& snapshot, LoadOptions options,
                                 const storage::Staging& staging);

}  // namespace kith
