#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "storage/src/base/fields.h"

namespace kith {

/// Probabilities in as few bytes as keep all of them exact.
///
/// A code up to scale() counts multiples of 1 / scale(): one byte holds two decimals, two bytes
/// hold four, and four bytes nine. The codes above are small probabilities in decimal floating
/// point, by falling decades. So two bytes also hold any three significant digits down to 10^-19,
/// and four bytes any seven down to 10^-34. Codes are therefore not in the order of their values.
struct InfluenceCoding {
  uint8_t width = 1;

  uint32_t encode(double probability) const {
    const auto multiple = static_cast<uint32_t>(std::llround(probability * scale()));
    if (width == 1 || probability >= kSmall || is_close(multiple / scale(), probability)) {
      return multiple;
    }
    for (uint32_t decade = 0; decade < decades(); ++decade) {
      const double digits = probability * divisor(decade);
      if (digits < least_digits() - 0.05) continue;
      const auto rounded = static_cast<uint32_t>(std::llround(digits));
      if (rounded >= 10 * least_digits()) break;
      const uint32_t code = first_small() + 9 * least_digits() * decade + rounded - least_digits();
      const bool is_nearer =
          std::abs(decode(code) - probability) < std::abs(multiple / scale() - probability);
      return is_nearer ? code : multiple;
    }
    return multiple;
  }
  /// A code that stands for no probability gives a value above 1.
  double decode(uint32_t code) const {
    if (code < first_small()) return code / scale();
    const uint32_t small = code - first_small();
    // The divisors are constants in each branch, which spares a division.
    const uint32_t decade = width == 4 ? small / 9'000'000 : small / 900;
    if (width == 1 || decade >= decades()) return 2;
    return (small - 9 * least_digits() * decade + least_digits()) / divisor(decade);
  }

  /// Widens the coding until it holds this probability too.
  void admit(double probability) {
    while (width < 4 && !is_close(decode(encode(probability)), probability)) width *= 2;
  }
  /// The nearest probability that two bytes hold with three significant digits.
  static double to_three_digits(double probability) {
    if (!(probability >= 1e-19)) return 0;
    size_t decimals = 2;
    while (probability * kPowersOfTen[decimals] < 99.95) ++decimals;
    return std::round(probability * kPowersOfTen[decimals]) / kPowersOfTen[decimals];
  }

  // An arc's values lie side by side, in the order of the topics.
  double get(const std::byte* codes, size_t topic) const {
    if (width == 1) return decode(static_cast<uint32_t>(codes[topic]));
    return decode(width == 2 ? storage::load_at<uint16_t>(codes + 2 * topic)
                             : storage::load_at<uint32_t>(codes + 4 * topic));
  }
  void set(std::byte* codes, size_t topic, double probability) const {
    const uint32_t code = encode(probability);
    std::memcpy(codes + width * topic, &code, width);
  }
  /// The arc's influence under a query's weights.
  double mix(const std::byte* codes, std::span<const double> weights) const {
    double sum = 0;
    if (width == 1) {
      for (size_t topic = 0; topic < weights.size(); ++topic) {
        sum += weights[topic] * static_cast<uint32_t>(codes[topic]);
      }
      return std::min(1.0, sum / scale());
    }
    for (size_t topic = 0; topic < weights.size(); ++topic) {
      if (weights[topic] != 0) sum += weights[topic] * get(codes, topic);
    }
    return std::min(1.0, sum);
  }

  KITH_FIELDS(width)

 private:
  /// The first decade of small probabilities lies just below this.
  static constexpr double kSmall = 0.01;
  static constexpr auto kPowersOfTen = std::to_array<double>(
      {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11, 1e12, 1e13,
       1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22, 1e23, 1e24, 1e25, 1e26, 1e27,
       1e28, 1e29, 1e30, 1e31, 1e32, 1e33, 1e34, 1e35, 1e36, 1e37, 1e38, 1e39, 1e40});

  static bool is_close(double coded, double given) {
    return std::abs(coded - given) <= given * 1e-12;
  }
  double scale() const { return width == 1 ? 200 : width == 2 ? 50'000 : 4e9; }
  uint32_t first_small() const { return static_cast<uint32_t>(scale()) + 1; }
  uint32_t least_digits() const { return width == 4 ? 1'000'000 : 100; }
  uint32_t decades() const { return width == 4 ? 32 : 17; }
  double divisor(uint32_t decade) const { return kPowersOfTen[decade + (width == 4 ? 9 : 5)]; }
};

}  // namespace kith
