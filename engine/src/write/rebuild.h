#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/src/database/database_state.h"
#include "kith/writer.h"

namespace kith {

/// The options of the load that made a snapshot's generation.
LoadOptions options_of(const DatabaseAccess::State& snapshot);

/// Writes a snapshot into `staging` as a load of its export would, but keeps the road hierarchy
/// and the distances between users who have not moved. Returns its warnings.
std::vector<std::string> rebuild(DatabaseAccess::State& snapshot, const CompactOptions& options,
                                 uint64_t memory, const storage::Staging& staging);
/// The same under other options, such as another page size.
std::vector<std::string> rebuild(DatabaseAccess::State& snapshot, LoadOptions options,
                                 const storage::Staging& staging);

}  // namespace kith
