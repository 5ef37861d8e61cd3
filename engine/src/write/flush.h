#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/src/database/database_state.h"

namespace kith {

struct Flushed {
  uint64_t layer = 0;
  /// The new layer takes the place of the recent changes, and of so many of the newest layers.
  size_t merged = 0;
};

/// Writes the recent changes as a layer, and syncs it. No log names it yet.
Flushed write_layer(DatabaseAccess::State& state, uint64_t log_bytes);

}  // namespace kith
