#pragma once

#include <string>
#include <vector>

#include "engine/src/common/stored_facts.h"
#include "engine/src/database/database_state.h"
#include "engine/src/ingest/venue_table.h"
#include "kith/load.h"

namespace kith {

void add_stored_venues(const StoredVenues& stored, VenueTable& venues);

/// How a snapshot's generation was laid out. Its rules are not among these.
LoadOptions options_of(const DatabaseAccess::State& snapshot);

/// Writes a snapshot into `staging` as a load of its export would, but keeps the road hierarchy
/// and the distances between users who have not moved. Returns its warnings.
std::vector<std::string> rebuild(DatabaseAccess::State& snapshot, LoadOptions options,
                                 const storage::Staging& staging);

}  // namespace kith
