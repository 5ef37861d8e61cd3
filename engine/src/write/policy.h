// When a writer compacts. docs/limits.md states these caps.
#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/src/database/database_state.h"

namespace kith {

/// Past any of these, commits wait for a compaction. They bound what readers and the writer hold.
inline constexpr uint64_t kMostListedUsers = uint64_t{1} << 20;
inline constexpr uint64_t kMostLayerBytes = uint64_t{128} << 20;
inline constexpr uint64_t kMostBacklogBytes = uint64_t{64} << 20;

/// How near the layers are to their caps, where 1 is at them.
inline double fullness(const Overlay& overlay) {
  return std::max(static_cast<double>(overlay.listed_users()) / kMostListedUsers,
                  static_cast<double>(overlay.layer_bytes()) / kMostLayerBytes);
}

/// A compaction costs in proportion to the generation, so it pays once the changes are a fair share
/// of that. Its cost for each change is then the same at any size, until the caps come near.
inline bool compaction_pays(const DatabaseAccess::State& state, uint64_t log_bytes) {
  const Overlay& overlay = state.overlay;
  const storage::PageFile& pages = state.generation.pages();
  const uint64_t loaded_bytes = uint64_t{pages.page_count()} * pages.page_size();
  const uint64_t loaded_users = state.base->manifest.social.users;
  return overlay.layer_bytes() > std::max(loaded_bytes / 8, 4 * log_bytes) ||
         overlay.listed_users() > std::max(loaded_users / 2, log_bytes / 32) ||
         fullness(overlay) >= 0.5;
}

/// A load holds about twice what it writes, so this is room to spare.
inline uint64_t usual_compaction_memory(const DatabaseAccess::State& state) {
  const storage::PageFile& pages = state.generation.pages();
  const uint64_t bytes = uint64_t{pages.page_count()} * pages.page_size() +
                         state.generation.catalog().file_size() + state.overlay.layer_bytes();
  return std::max(uint64_t{2} << 30, 4 * bytes);
}

}  // namespace kith
