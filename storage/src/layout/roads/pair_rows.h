// The pair table: distances that the load has worked out. User u's row holds some of the users with
// higher numbers, in ascending order. Any pair may be missing.
//
//   row = (gap to the user before, or to u; distance code (2 bytes))...
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "storage/src/base/bytes.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

struct PairEntry {
  UserId other{};
  DistanceCode distance = 0;
};

inline void encode_pair_row(storage::ByteWriter& out, UserId user,
                            std::span<const PairEntry> ascending) {
  for (const PairEntry& entry : ascending) {
    out.varint(number(entry.other) - number(user));
    out.fixed(entry.distance);
    user = entry.other;
  }
}

/// Goes through a row once, from front to back.
class PairRow {
 public:
  PairRow(UserId user, storage::Bytes row) : in_(row), other_(number(user)) {}

  std::optional<PairEntry> next() {
    if (in_.done()) return std::nullopt;
    advance();
    return PairEntry{static_cast<UserId>(other_), distance_};
  }

  /// Calls must come in ascending order of `other`, which must be above the row's own user.
  std::optional<DistanceCode> find(UserId other) {
    while (other_ < number(other) && !in_.done()) advance();
    return other_ == number(other) ? std::optional(distance_) : std::nullopt;
  }

 private:
  void advance() {
    other_ += in_.varint();
    distance_ = in_.fixed<DistanceCode>();
  }

  storage::ByteReader in_;
  uint64_t other_;
  DistanceCode distance_ = 0;
};

}  // namespace kith
