// Hands a snapshot's facts to a load, which derives all else from them. That costs about twice what
// rebuild() does, and is for when the rules change or many rows are added.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/src/database/database_state.h"
#include "engine/src/ingest/row_sink.h"
#include "kith/writer.h"

namespace kith {

struct Reload {
  Alteration alteration;
  /// Unset: the roads stay.
  std::optional<RoadNetwork> roads;

  /// Gives the rows of an append, which come after the database's own. Null if there are none.
  std::function<void(RowSink&)> play_rows;
  /// The topics of those rows.
  std::vector<std::string> topics;
  /// The append's table of venues, each of which it sets as SetVenue does.
  const VenueTable* venues = nullptr;
  std::optional<bool> symmetric;
  bool has_unix_times = false;
};

/// `report` has what the source of the rows or roads has to say.
LoadReport reload(DatabaseAccess::State& snapshot, const LoadOptions& options,
                  storage::Staging& staging, Reload changes, LoadReport report);

}  // namespace kith
