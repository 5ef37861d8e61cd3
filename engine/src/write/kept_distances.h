#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "layout/src/changes/overlay.h"
#include "layout/src/model/lists.h"
#include "storage/src/base/workers.h"

namespace kith {

/// The pair table's entries that still hold, by the users' positions. Thread-safe.
class KeptDistances {
 public:
  /// Holds nothing unless `wanted`.
  KeptDistances(Reader& reader, const UserPositions& positions, bool wanted,
                const Workers& workers);

  static uint64_t memory_bytes(const Manifest& manifest) {
    return 6 * manifest.roads.pairs + 4 * uint64_t{manifest.social.users};
  }

  std::optional<DistanceCode> find(UserId a, UserId b) const;

 private:
  /// By user, the higher ones, ascending.
  Lists<UserId> others_;
  std::vector<DistanceCode> codes_;
};

}  // namespace kith
