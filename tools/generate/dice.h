#pragma once

#include <cmath>
#include <cstdint>

namespace kith::generate {

/// Random numbers that are the same on every platform (SplitMix64). Each object in a network has a
/// generator of its own, so it can be made again at any time and need not be stored.
class Dice {
 public:
  Dice(uint64_t seed, uint64_t kind, uint64_t thing) : state_(mix(mix(mix(seed) + kind) + thing)) {}

  uint64_t bits() { return mix(state_ += 0x9e3779b97f4a7c15); }
  /// In [0, 1).
  double unit() { return static_cast<double>(bits() >> 11) * 0x1p-53; }
  double between(double low, double high) { return low + (high - low) * unit(); }
  bool chance(double probability) { return unit() < probability; }
  /// In [0, count).
  uint64_t below(uint64_t count) { return bits() % count; }
  /// In [0, count), and most often small.
  uint64_t popular(uint64_t count) {
    const double root = unit();
    return static_cast<uint64_t>(root * root * static_cast<double>(count));
  }
  /// Nearly Gaussian, with mean 0 and deviation 1: the sum of four uniform numbers.
  double bell() {
    const uint64_t four = bits();
    uint64_t sum = 0;
    for (unsigned shift = 0; shift < 64; shift += 16) sum += (four >> shift) & 0xffff;
    return (static_cast<double>(sum) * 0x1p-16 - 2) * std::sqrt(3.0);
  }
  /// Pareto's distribution: at least 1, and 2 on average.
  double pareto() { return 1 / std::sqrt(1 - unit()); }

 private:
  static uint64_t mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  uint64_t state_;
};

}  // namespace kith::generate
