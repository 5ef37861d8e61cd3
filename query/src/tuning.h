// The sizes at which the walk and the refinement change their ways. None of them changes a proven
// answer's size. Tests shrink them, so that a search over all subsets can judge the large paths.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>

namespace kith {

/// A way that only some queries take.
enum class Path : uint8_t {
  WalkByInfluence,
  DropByBitmaps,
  DropByPivots,
  Count,
};

using Paths = std::bitset<static_cast<size_t>(Path::Count)>;

struct Tuning {
  /// From this many hops on, influence ends a walk sooner than hops do.
  uint32_t many_hops = 5;
  /// From this many users in a wave, the walk asks the bitmaps about rare keywords, not the lists.
  size_t wave_worth_bitmaps = 256;
  /// Keywords are rare if there are more than this many users for each of their holders.
  uint64_t users_per_rare_holder = 8;
  /// Pivot vectors cost reads of their own, which only a wave of this many repays.
  size_t wave_worth_pivots = 48;

  /// Where to note the paths taken, if anywhere.
  Paths* taken = nullptr;

  void note(Path path) const {
    if (taken != nullptr) taken->set(static_cast<size_t>(path));
  }
};

}  // namespace kith
