#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "storage/src/base/fields.h"

namespace kith {

/// Probabilities as whole multiples of 1 / scale(), in as few bytes as keep all of them exact: one
/// for two decimals, two for four, and otherwise four, which are right to 10^-9.
struct InfluenceCoding {
  uint8_t width = 1;

  double scale() const { return width == 1 ? 200 : width == 2 ? 50'000 : 4e9; }
  uint32_t encode(double probability) const {
    return static_cast<uint32_t>(std::llround(probability * scale()));
  }
  double decode(uint32_t code) const { return code / scale(); }

  /// Widens the coding until it holds this probability too.
  void admit(double probability) {
    while (width < 4 && std::abs(decode(encode(probability)) - probability) > 1e-12) width *= 2;
  }

  // An arc's codes lie side by side, in the order of the topics.
  uint32_t load(const std::byte* codes, size_t topic) const {
    if (width == 1) return static_cast<uint32_t>(codes[topic]);
    uint32_t code = 0;
    if (width == 2) {
      std::memcpy(&code, codes + 2 * topic, 2);
    } else {
      std::memcpy(&code, codes + 4 * topic, 4);
    }
    return code;
  }
  /// The arc's influence under a query's weights.
  double mix(const std::byte* codes, std::span<const double> weights) const {
    double sum = 0;
    for (size_t topic = 0; topic < weights.size(); ++topic)
      sum += weights[topic] * load(codes, topic);
    return std::min(1.0, sum / scale());
  }
  void store(std::byte* codes, size_t topic, uint32_t code) const {
    std::memcpy(codes + width * topic, &code, width);
  }

  KITH_FIELDS(width)
};

}  // namespace kith
