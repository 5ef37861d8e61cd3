#include "storage/src/layout/roads/pivot_vectors.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "storage/src/layout/page_kinds.h"

namespace kith {
namespace {

constexpr float kNoPivotRoute = std::numeric_limits<float>::infinity();

// A code that starts at s ends below s * (1 + kCodeWidth) + kCodeWidth. Both margins also cover
// DistanceScale::kError and the rounding of floats.
constexpr auto kCodeMargin = static_cast<float>(2 * DistanceScale::kError);
constexpr auto kCodeWidth = static_cast<float>(1 / DistanceScale::kCodesPerLog) + kCodeMargin;

/// Where each code starts, from two small tables instead of a call of exp().
class CodeStarts {
 public:
  CodeStarts() {
    for (size_t byte = 0; byte < 256; ++byte) {
      low_[byte] = std::exp(static_cast<double>(byte) / DistanceScale::kCodesPerLog);
      high_[byte] = std::exp(static_cast<double>(byte << 8) / DistanceScale::kCodesPerLog);
    }
  }
  float of(DistanceCode code) const {
    if (code == DistanceScale::kNoRoute) return kNoPivotRoute;
    return static_cast<float>(high_[code >> 8] * low_[code & 0xff] - 1);
  }

 private:
  std::array<double, 256> low_{};
  std::array<double, 256> high_{};
};

}  // namespace

storage::FixedTable write_pivot_vectors(storage::PageWriter& file, size_t pivots,
                                        std::span<const DistanceCode> codes) {
  storage::FixedTableWriter table(file, page_kind::kPivots, pivots * sizeof(DistanceCode));
  for (size_t first = 0; first < codes.size(); first += pivots) {
    table.append(std::as_bytes(codes.subspan(first, pivots)));
  }
  return table.finish();
}

std::array<DistanceCode, kMaxRoadPivots> read_pivot_codes(Reader& reader, UserId user) {
  const storage::FixedTable& vectors = reader.manifest.roads.pivot_vectors;
  const bool is_new = reader.overlay != nullptr && number(user) >= vectors.records;
  const storage::Bytes record =
      is_new ? storage::Bytes() : vectors.read(reader.pages, number(user));
  std::array<DistanceCode, kMaxRoadPivots> codes{};
  if (record.size() > sizeof codes || reader.manifest.roads.pivots > kMaxRoadPivots) {
    storage::throw_malformed("there are too many road pivots");
  }
  codes.fill(DistanceScale::kNoRoute);
  std::ranges::copy(record, std::as_writable_bytes(std::span(codes)).begin());
  return codes;
}

// The load's scale resolves the longest route, so no finite code stands for an open interval.
PivotVector::PivotVector(std::span<const DistanceCode> codes) : quads_((codes.size() + 3) / 4) {
  static const CodeStarts starts;
  for (size_t pivot = 0; pivot < 4 * quads_; ++pivot) {
    distances_[pivot / 4][pivot % 4] =
        pivot < codes.size() ? starts.of(codes[pivot]) : kNoPivotRoute;
  }
}

float PivotVector::lower_bound(const PivotVector& other) const {
  Quad best{};
  for (size_t quad = 0; quad < quads_; ++quad) {
    const Quad a = distances_[quad];
    const Quad b = other.distances_[quad];
    // A pivot that neither reaches gives NaN, which loses every comparison.
    const Quad gap = (a > b ? a : b) * (1 - kCodeMargin) - (a > b ? b : a) * (1 + kCodeWidth);
    best = gap > best ? gap : best;
  }
  return std::max({best[0], best[1], best[2], best[3], kCodeWidth}) - kCodeWidth;
}

float PivotVector::upper_bound(const PivotVector& other) const {
  Quad best = Quad{} + kNoPivotRoute;
  for (size_t quad = 0; quad < quads_; ++quad) {
    const Quad detour = distances_[quad] + other.distances_[quad];
    best = detour < best ? detour : best;
  }
  return std::min({best[0], best[1], best[2], best[3]}) * (1 + kCodeWidth) + 2 * kCodeWidth;
}

}  // namespace kith
