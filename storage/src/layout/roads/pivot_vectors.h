// Each user's mean distance to each road pivot. Mean distances obey the triangle inequality, so two
// users' vectors bound their distance from both sides.
//
//   vector = distance code (2 bytes) for each pivot
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "storage/src/layout/reader.h"

namespace kith {

inline constexpr size_t kMaxRoadPivots = 32;

/// `codes` is by user, then pivot.
storage::FixedTable write_pivot_vectors(storage::PageWriter& file, size_t pivots,
                                        std::span<const DistanceCode> codes);

/// One user's vector, decoded for comparing. Its bounds are in units of DistanceScale::unit.
class PivotVector {
 public:
  explicit PivotVector(std::span<const DistanceCode> codes);

  /// Infinite if some pivot is reached by only one of the two.
  float lower_bound(const PivotVector& other) const;
  float upper_bound(const PivotVector& other) const;

 private:
  using Quad = float __attribute__((vector_size(16)));

  size_t quads_;
  std::array<Quad, kMaxRoadPivots / 4> distances_;
};

/// The codes of a user's vector, padded with kNoRoute. They ignore check-ins added since the load.
std::array<DistanceCode, kMaxRoadPivots> read_pivot_codes(Reader& reader, UserId user);

}  // namespace kith
