#pragma once

#include <cstdint>

#include "engine/src/load/distances/known_pairs.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/changes/overlay.h"

namespace kith {

/// A snapshot's pair table, by its users' positions. The result refers to all three arguments.
KnownPairs kept_distances(Reader& reader, const UserPositions& positions, const Workers& workers);

/// The most that carrying them over holds: all the rows, and those that are measured again.
inline uint64_t bytes_to_keep_distances(const Manifest& manifest) {
  return 16 * (manifest.roads.pairs + manifest.social.users);
}

}  // namespace kith
