// The limits of docs/limits.md that hold for a row from any source.
#pragma once

#include <cstddef>

namespace kith {

/// For an id, a keyword, a venue, a category or a column's name.
inline constexpr size_t kMaxNameBytes = 1024;
inline constexpr size_t kMaxAttributeBytes = 65'536;
/// For an item's text.
inline constexpr size_t kMaxTextBytes = size_t{1} << 20;
inline constexpr size_t kMaxTopics = 255;
inline constexpr size_t kMaxLearntTopics = 64;
inline constexpr size_t kMaxAttributes = 1024;
/// For planar coordinates and for lengths, so that their squares and sums stay finite.
inline constexpr double kMaxMagnitude = 1e15;

}  // namespace kith
