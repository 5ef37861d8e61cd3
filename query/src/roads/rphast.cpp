#include "query/src/roads/rphast.h"

#include <algorithm>
#include <limits>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace kith {
namespace {

constexpr float kUnreached = std::numeric_limits<float>::infinity();

void relax_lanes(Lanes& to, const Lanes& from, float length) {
  for (size_t lane = 0; lane < kLanes; ++lane) to[lane] = std::min(to[lane], from[lane] + length);
}

void sweep_up_plain(const SearchSpace& space, std::span<const uint32_t> nodes, Lanes* distances) {
  for (const uint32_t node : nodes) {
    const Lanes own = distances[node];
    if (std::ranges::all_of(own, [](float lane) { return lane == kUnreached; })) continue;
    for (const UpArc& arc : space.arcs[node]) relax_lanes(distances[arc.to], own, arc.length);
  }
}

void sweep_down_plain(const SearchSpace& space, std::span<const uint32_t> nodes, Lanes* distances) {
  for (const uint32_t node : nodes) {
    Lanes own = distances[node];
    for (const UpArc& arc : space.arcs[node]) relax_lanes(own, distances[arc.to], arc.length);
    for (size_t lane = 0; lane < kLanes; ++lane) {
      distances[node][lane] = own[lane] > space.radius ? kUnreached : own[lane];
    }
  }
}

void mean_plain(std::span<const Share> shares, const Lanes* distances, MeanLanes& mean) {
  MeanLanes sum{};
  for (const Share& share : shares) {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      sum[lane] += share.weight * distances[share.spot][lane];
    }
  }
  mean = sum;
}

#if defined(__x86_64__)
// NOLINTBEGIN(portability-simd-intrinsics): the plain version serves other processors

[[gnu::target("avx2")]] void sweep_up_avx2(const SearchSpace& space,
                                           std::span<const uint32_t> nodes, Lanes* distances) {
  const __m256 unreached = _mm256_set1_ps(kUnreached);
  for (const uint32_t node : nodes) {
    const __m256 low = _mm256_load_ps(distances[node].data());
    const __m256 high = _mm256_load_ps(distances[node].data() + 8);
    const __m256 reached = _mm256_cmp_ps(_mm256_min_ps(low, high), unreached, _CMP_LT_OQ);
    if (_mm256_movemask_ps(reached) == 0) continue;
    for (const UpArc& arc : space.arcs[node]) {
      float* to = distances[arc.to].data();
      const __m256 length = _mm256_set1_ps(arc.length);
      _mm256_store_ps(to, _mm256_min_ps(low + length, _mm256_load_ps(to)));
      _mm256_store_ps(to + 8, _mm256_min_ps(high + length, _mm256_load_ps(to + 8)));
    }
  }
}

[[gnu::target("avx2")]] void sweep_down_avx2(const SearchSpace& space,
                                             std::span<const uint32_t> nodes, Lanes* distances) {
  const __m256 unreached = _mm256_set1_ps(kUnreached);
  const __m256 radius = _mm256_set1_ps(space.radius);
  for (const uint32_t node : nodes) {
    float* own = distances[node].data();
    __m256 low = _mm256_load_ps(own);
    __m256 high = _mm256_load_ps(own + 8);
    for (const UpArc& arc : space.arcs[node]) {
      const float* from = distances[arc.to].data();
      const __m256 length = _mm256_set1_ps(arc.length);
      low = _mm256_min_ps(_mm256_load_ps(from) + length, low);
      high = _mm256_min_ps(_mm256_load_ps(from + 8) + length, high);
    }
    _mm256_store_ps(own, _mm256_blendv_ps(low, unreached, _mm256_cmp_ps(low, radius, _CMP_GT_OQ)));
    _mm256_store_ps(own + 8,
                    _mm256_blendv_ps(high, unreached, _mm256_cmp_ps(high, radius, _CMP_GT_OQ)));
  }
}

[[gnu::target("avx2")]] void mean_avx2(std::span<const Share> shares, const Lanes* distances,
                                       MeanLanes& mean) {
  __m256d first = _mm256_setzero_pd();
  __m256d second = first;
  __m256d third = first;
  __m256d fourth = first;
  for (const Share& share : shares) {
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

// NOLINTEND(portability-simd-intrinsics)
#endif

}  // namespace

const RphastKernels& RphastKernels::plain() {
  static constexpr RphastKernels kPlain{sweep_up_plain, sweep_down_plain, mean_plain};
  return kPlain;
}

const RphastKernels& RphastKernels::fastest() {
#if defined(__x86_64__)
  static constexpr RphastKernels kAvx2{sweep_up_avx2, sweep_down_avx2, mean_avx2};
  if (__builtin_cpu_supports("avx2")) return kAvx2;
#endif
  return plain();
}

}  // namespace kith
