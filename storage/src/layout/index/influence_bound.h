// An upper bound on a probability, in one byte. Codes up to 200 are multiples of 1/200. The others
// fall from 0.035 by a sixth at a time to 2 x 10^-6, where learnt probabilities lie. Codes are
// therefore not in the order of their values.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>

namespace kith::influence_bound {

/// By code.
inline constexpr std::array<double, 256> kValues = [] {
  std::array<double, 256> values{};
  double small = 0.041;
  for (size_t code = 0; code < values.size(); ++code) {
    values[code] = code <= 200 ? static_cast<double>(code) / 200 : small /= 1.2;
  }
  return values;
}();

inline constexpr std::array<uint8_t, 256> kCodesByValue = [] {
  std::array<uint8_t, 256> codes{};
  std::iota(codes.begin(), codes.end(), uint8_t{0});
  std::sort(codes.begin(), codes.end(),
            [](uint8_t a, uint8_t b) { return kValues[a] < kValues[b]; });
  return codes;
}();

/// The code of the least bound that is not below a probability.
inline uint8_t at_least(double probability) {
  return *std::ranges::lower_bound(kCodesByValue, std::min(probability, 1.0), {},
                                   [](uint8_t code) { return kValues[code]; });
}

inline uint8_t higher(uint8_t a, uint8_t b) { return kValues[a] < kValues[b] ? b : a; }

}  // namespace kith::influence_bound
