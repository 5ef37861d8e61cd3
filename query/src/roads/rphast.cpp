#include "query/src/roads/rphast.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "storage/src/layout/model/geometry.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace kith {
namespace {

constexpr float kUnreached = std::numeric_limits<float>::infinity();

/// The series of arcsin(x) / x in powers of x squared, from the highest. Up to kMostSeriesSquare,
/// what it leaves out is under 3 parts in ten million.
constexpr std::array<double, 8> kArcsineSeries = {
    143.0 / 10240, 231.0 / 13312, 63.0 / 2816, 35.0 / 1152, 5.0 / 112, 3.0 / 40, 1.0 / 6, 1};
constexpr double kMostSeriesSquare = 0.25;

void relax_lanes(Lanes& to, const Lanes& from, float length) {
  for (size_t lane = 0; lane < kLanes; ++lane) to[lane] = std::min(to[lane], from[lane] + length);
}

void sweep_up_plain(const Lists<UpArc>& arcs, std::span<const uint32_t> nodes, Lanes* distances) {
  for (const uint32_t node : nodes) {
    const Lanes own = distances[node];
    if (std::ranges::all_of(own, [](float lane) { return lane == kUnreached; })) continue;
    for (const UpArc& arc : arcs[node]) relax_lanes(distances[arc.to], own, arc.length);
  }
}

void sweep_down_plain(const Lists<UpArc>& arcs, float radius, std::span<const uint32_t> nodes,
                      Lanes* distances) {
  for (const uint32_t node : nodes) {
    Lanes own = distances[node];
    for (const UpArc& arc : arcs[node]) relax_lanes(own, distances[arc.to], arc.length);
    for (size_t lane = 0; lane < kLanes; ++lane) {
      distances[node][lane] = own[lane] > radius ? kUnreached : own[lane];
    }
  }
}

Lanes one_way_plain(const SweptRoads& roads, const SweptRoads::Way& way, uint32_t spot) {
  const Approach& to = way.approaches[spot];
  Lanes best;
  best.fill(kUnreached);
  relax_lanes(best, way.nodes[to.a], to.from_a);
  relax_lanes(best, way.nodes[to.b], to.from_b);
  for (size_t lane = 0; lane < kLanes; ++lane) {
    // Two spots on one road need not pass any node.
    if (roads.sources.a[lane] == to.a && roads.sources.b[lane] == to.b) {
      const auto ahead = static_cast<float>(to.along - roads.sources.along[lane]);
      const float cost = ahead > 0 ? to.towards_b : to.towards_a;
      best[lane] = std::min(best[lane], ahead == 0 ? 0 : std::abs(ahead) * cost);
    }
    if (best[lane] > roads.radius) best[lane] = kUnreached;
  }
  return best;
}

Lanes arrival_plain(const SweptRoads& roads, uint32_t spot) {
  Lanes mean = one_way_plain(roads, roads.there, spot);
  if (roads.back.nodes == nullptr) return mean;
  const Lanes back = one_way_plain(roads, roads.back, spot);
  for (size_t lane = 0; lane < kLanes; ++lane) mean[lane] = (mean[lane] + back[lane]) / 2;
  return mean;
}

void arrive_plain(const SweptRoads& roads, std::span<const uint32_t> spots, Lanes* distances) {
  for (const uint32_t spot : spots) distances[spot] = arrival_plain(roads, spot);
}

void add_weighted(MeanLanes& sum, double weight, const Lanes& distances) {
  for (size_t lane = 0; lane < kLanes; ++lane) sum[lane] += weight * distances[lane];
}

void mean_plain(std::span<const Share> shares, const Lanes* distances, MeanLanes& mean) {
  MeanLanes sum{};
  for (const Share& share : shares) add_weighted(sum, share.weight, distances[share.spot]);
  mean = sum;
}

void mean_on_arrival_plain(const SweptRoads& roads, std::span<const Share> shares,
                           MeanLanes& mean) {
  MeanLanes sum{};
  for (const Share& share : shares)
    add_weighted(sum, share.weight, arrival_plain(roads, share.spot));
  mean = sum;
}

bool lines_plain(const SourcePoints& from, const SpacePoint& to, bool on_globe, Lanes& distances) {
  double most = 0;
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const double x = from[0][lane] - to[0];
    const double y = from[1][lane] - to[1];
    const double z = from[2][lane] - to[2];
    const double square = x * x + y * y + z * z;
    double length = std::sqrt(square);
    if (on_globe) {
      double series = kArcsineSeries[0];
      for (size_t term = 1; term < kArcsineSeries.size(); ++term) {
        series = series * square + kArcsineSeries[term];
      }
      length = length * (2 * kEarthRadius) * series;
      most = std::max(most, square);
    }
    distances[lane] = static_cast<float>(length);
  }
  return most <= kMostSeriesSquare;
}

#if defined(__x86_64__)
// NOLINTBEGIN(portability-simd-intrinsics): the plain version serves other processors

[[gnu::target("avx2")]] void sweep_up_avx2(const Lists<UpArc>& arcs,
                                           std::span<const uint32_t> nodes, Lanes* distances) {
  const __m256 unreached = _mm256_set1_ps(kUnreached);
  for (const uint32_t node : nodes) {
    const __m256 low = _mm256_load_ps(distances[node].data());
    const __m256 high = _mm256_load_ps(distances[node].data() + 8);
    const __m256 reached = _mm256_cmp_ps(_mm256_min_ps(low, high), unreached, _CMP_LT_OQ);
    if (_mm256_movemask_ps(reached) == 0) continue;
    for (const UpArc& arc : arcs[node]) {
      float* to = distances[arc.to].data();
      const __m256 length = _mm256_set1_ps(arc.length);
      _mm256_store_ps(to, _mm256_min_ps(low + length, _mm256_load_ps(to)));
      _mm256_store_ps(to + 8, _mm256_min_ps(high + length, _mm256_load_ps(to + 8)));
    }
  }
}

[[gnu::target("avx2")]] void sweep_down_avx2(const Lists<UpArc>& arcs, float radius,
                                             std::span<const uint32_t> nodes, Lanes* distances) {
  const __m256 unreached = _mm256_set1_ps(kUnreached);
  const __m256 limit = _mm256_set1_ps(radius);
  for (const uint32_t node : nodes) {
    float* own = distances[node].data();
    __m256 low = _mm256_load_ps(own);
    __m256 high = _mm256_load_ps(own + 8);
    for (const UpArc& arc : arcs[node]) {
      const float* from = distances[arc.to].data();
      const __m256 length = _mm256_set1_ps(arc.length);
      low = _mm256_min_ps(_mm256_load_ps(from) + length, low);
      high = _mm256_min_ps(_mm256_load_ps(from + 8) + length, high);
    }
    _mm256_store_ps(own, _mm256_blendv_ps(low, unreached, _mm256_cmp_ps(low, limit, _CMP_GT_OQ)));
    _mm256_store_ps(own + 8,
                    _mm256_blendv_ps(high, unreached, _mm256_cmp_ps(high, limit, _CMP_GT_OQ)));
  }
}

/// Of the 8 lanes from `first` on, those whose source lies on the spot's road.
[[gnu::target("avx2")]] __m256 on_same_road(const SourceRoads& sources, size_t first,
                                            const Approach& way) {
  const __m256i a = _mm256_load_si256(reinterpret_cast<const __m256i*>(&sources.a[first]));
  const __m256i b = _mm256_load_si256(reinterpret_cast<const __m256i*>(&sources.b[first]));
  return _mm256_castsi256_ps(_mm256_cmpeq_epi32(a, _mm256_set1_epi32(static_cast<int>(way.a))) &
                             _mm256_cmpeq_epi32(b, _mm256_set1_epi32(static_cast<int>(way.b))));
}

/// What it would cost 8 sources to go straight to the spot, if they lay on its road.
[[gnu::target("avx2")]] __m256 along_road(const double* sources, const Approach& way) {
  const __m256 zero = _mm256_setzero_ps();
  const __m256 ahead = _mm256_set_m128(_mm256_cvtpd_ps(way.along - _mm256_load_pd(sources + 4)),
                                       _mm256_cvtpd_ps(way.along - _mm256_load_pd(sources)));
  const __m256 cost =
      _mm256_blendv_ps(_mm256_set1_ps(-way.towards_a), _mm256_set1_ps(way.towards_b),
                       _mm256_cmp_ps(ahead, zero, _CMP_GT_OQ));
  // Going nowhere on a closed road gives NaN, for which max takes its second operand.
  return _mm256_max_ps(ahead * cost, zero);
}

/// A member's spots lie far apart in memory. So a mean asks for each this many shares early, and
/// for the ends of its road half as early.
constexpr size_t kSharesAhead = 16;

[[gnu::always_inline]] inline void prefetch_ahead(const SweptRoads::Way& way,
                                                  std::span<const Share> shares, size_t index) {
  if (way.nodes == nullptr || index + kSharesAhead / 2 >= shares.size()) return;
  const Approach& soon = way.approaches[shares[index + kSharesAhead / 2].spot];
  __builtin_prefetch(way.nodes + soon.a);
  __builtin_prefetch(way.nodes + soon.b);
  __builtin_prefetch(way.approaches +
                     shares[std::min(index + kSharesAhead, shares.size() - 1)].spot);
}

struct Halves {
  __m256 low;
  __m256 high;
};

[[gnu::target("avx2"), gnu::always_inline]] inline Halves one_way_avx2(const SweptRoads& roads,
                                                                       const SweptRoads::Way& way,
                                                                       uint32_t spot) {
  const Approach& to = way.approaches[spot];
  const float* a = way.nodes[to.a].data();
  const float* b = way.nodes[to.b].data();
  __m256 low = _mm256_min_ps(_mm256_load_ps(a) + to.from_a, _mm256_load_ps(b) + to.from_b);
  __m256 high = _mm256_min_ps(_mm256_load_ps(a + 8) + to.from_a, _mm256_load_ps(b + 8) + to.from_b);
  const __m256 same_low = on_same_road(roads.sources, 0, to);
  const __m256 same_high = on_same_road(roads.sources, 8, to);
  if (_mm256_movemask_ps(_mm256_or_ps(same_low, same_high)) != 0) {
    const double* along = roads.sources.along.data();
    low = _mm256_blendv_ps(low, _mm256_min_ps(along_road(along, to), low), same_low);
    high = _mm256_blendv_ps(high, _mm256_min_ps(along_road(along + 8, to), high), same_high);
  }
  if (roads.radius == kUnreached) return {low, high};
  const __m256 unreached = _mm256_set1_ps(kUnreached);
  const __m256 limit = _mm256_set1_ps(roads.radius);
  return {_mm256_blendv_ps(low, unreached, _mm256_cmp_ps(low, limit, _CMP_GT_OQ)),
          _mm256_blendv_ps(high, unreached, _mm256_cmp_ps(high, limit, _CMP_GT_OQ))};
}

[[gnu::target("avx2"), gnu::always_inline]] inline Halves arrival_avx2(const SweptRoads& roads,
                                                                       uint32_t spot) {
  const Halves there = one_way_avx2(roads, roads.there, spot);
  if (roads.back.nodes == nullptr) return there;
  const Halves back = one_way_avx2(roads, roads.back, spot);
  return {(there.low + back.low) / 2, (there.high + back.high) / 2};
}

[[gnu::target("avx2")]] void arrive_avx2(const SweptRoads& roads, std::span<const uint32_t> spots,
                                         Lanes* distances) {
  for (const uint32_t spot : spots) {
    const Halves found = arrival_avx2(roads, spot);
    _mm256_store_ps(distances[spot].data(), found.low);
    _mm256_store_ps(distances[spot].data() + 8, found.high);
  }
}

[[gnu::target("avx2")]] void mean_on_arrival_avx2(const SweptRoads& roads,
                                                  std::span<const Share> shares, MeanLanes& mean) {
  __m256d first = _mm256_setzero_pd();
  __m256d second = first;
  __m256d third = first;
  __m256d fourth = first;
  for (const Share& share : shares.first(std::min(kSharesAhead, shares.size()))) {
    __builtin_prefetch(roads.there.approaches + share.spot);
  }
  for (size_t index = 0; index < shares.size(); ++index) {
    const Share& share = shares[index];
    prefetch_ahead(roads.there, shares, index);
    prefetch_ahead(roads.back, shares, index);
    const Halves found = arrival_avx2(roads, share.spot);
    const __m256d weight = _mm256_set1_pd(share.weight);
    first += weight * _mm256_cvtps_pd(_mm256_castps256_ps128(found.low));
    second += weight * _mm256_cvtps_pd(_mm256_extractf128_ps(found.low, 1));
    third += weight * _mm256_cvtps_pd(_mm256_castps256_ps128(found.high));
    fourth += weight * _mm256_cvtps_pd(_mm256_extractf128_ps(found.high, 1));
  }
  _mm256_store_pd(mean.data(), first);
  _mm256_store_pd(mean.data() + 4, second);
  _mm256_store_pd(mean.data() + 8, third);
  _mm256_store_pd(mean.data() + 12, fourth);
}

[[gnu::target("avx2")]] void mean_avx2(std::span<const Share> shares, const Lanes* distances,
                                       MeanLanes& mean) {
  __m256d first = _mm256_setzero_pd();
  __m256d second = first;
  __m256d third = first;
  __m256d fourth = first;
  for (size_t index = 0; index < shares.size(); ++index) {
    const Share& share = shares[index];
    if (index + kSharesAhead < shares.size()) {
      __builtin_prefetch(distances + shares[index + kSharesAhead].spot);
    }
    const float* lanes = distances[share.spot].data();
    const __m256d weight = _mm256_set1_pd(share.weight);
    first += weight * _mm256_cvtps_pd(_mm_load_ps(lanes));
    second += weight * _mm256_cvtps_pd(_mm_load_ps(lanes + 4));
    third += weight * _mm256_cvtps_pd(_mm_load_ps(lanes + 8));
    fourth += weight * _mm256_cvtps_pd(_mm_load_ps(lanes + 12));
  }
  _mm256_store_pd(mean.data(), first);
  _mm256_store_pd(mean.data() + 4, second);
  _mm256_store_pd(mean.data() + 8, third);
  _mm256_store_pd(mean.data() + 12, fourth);
}

[[gnu::target("avx2")]] bool lines_avx2(const SourcePoints& from, const SpacePoint& to,
                                        bool on_globe, Lanes& distances) {
  __m256d most = _mm256_setzero_pd();
  for (size_t lane = 0; lane < kLanes; lane += 4) {
    const __m256d x = _mm256_load_pd(&from[0][lane]) - to[0];
    const __m256d y = _mm256_load_pd(&from[1][lane]) - to[1];
    const __m256d z = _mm256_load_pd(&from[2][lane]) - to[2];
    const __m256d square = x * x + y * y + z * z;
    __m256d length = _mm256_sqrt_pd(square);
    if (on_globe) {
      __m256d series = _mm256_set1_pd(kArcsineSeries[0]);
#pragma GCC unroll 8
      for (size_t term = 1; term < kArcsineSeries.size(); ++term) {
        series = series * square + kArcsineSeries[term];
      }
      length = length * (2 * kEarthRadius) * series;
      most = _mm256_max_pd(most, square);
    }
    _mm_store_ps(&distances[lane], _mm256_cvtpd_ps(length));
  }
  const __m256d beyond = _mm256_cmp_pd(most, _mm256_set1_pd(kMostSeriesSquare), _CMP_GT_OQ);
  return _mm256_movemask_pd(beyond) == 0;
}

// NOLINTEND(portability-simd-intrinsics)
#endif

}  // namespace

const RphastKernels& RphastKernels::plain() {
  static constexpr RphastKernels kPlain{sweep_up_plain, sweep_down_plain,      arrive_plain,
                                        mean_plain,     mean_on_arrival_plain, lines_plain};
  return kPlain;
}

const RphastKernels& RphastKernels::fastest() {
#if defined(__x86_64__)
  static constexpr RphastKernels kAvx2{sweep_up_avx2, sweep_down_avx2,      arrive_avx2,
                                       mean_avx2,     mean_on_arrival_avx2, lines_avx2};
  if (__builtin_cpu_supports("avx2")) return kAvx2;
#endif
  return plain();
}

}  // namespace kith
