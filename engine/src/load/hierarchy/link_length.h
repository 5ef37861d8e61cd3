// The length of a link in the contraction: a double where roads run both ways, and else a length
// for each direction. Every operation treats the two directions apart.
#pragma once

#include <algorithm>
#include <cstddef>

#include "storage/src/layout/model/distance_scale.h"

namespace kith {

/// As the node that holds the link sees it. A closed direction is infinite.
struct DirectedLength {
  double out = 0;
  double in = 0;

  DirectedLength operator+(DirectedLength other) const { return {out + other.out, in + other.in}; }
  DirectedLength operator*(double factor) const { return {out * factor, in * factor}; }
  bool operator==(const DirectedLength&) const = default;
};

template <class Length>
inline constexpr Length kClosed = kInfinity;
template <>
inline constexpr DirectedLength kClosed<DirectedLength>{kInfinity, kInfinity};

/// As the node at the other end sees it.
inline double reversed(double length) { return length; }
inline DirectedLength reversed(DirectedLength length) { return {length.in, length.out}; }

/// In how many of the two directions `one` is the longer.
inline size_t ways_longer(double one, double other) { return 2 * static_cast<size_t>(one > other); }
inline size_t ways_longer(DirectedLength one, DirectedLength other) {
  return (ways_longer(one.out, other.out) + ways_longer(one.in, other.in)) / 2;
}

template <class Choose>
double each_way(double one, double other, Choose choose) {
  return choose(one, other);
}
template <class Choose>
DirectedLength each_way(DirectedLength one, DirectedLength other, Choose choose) {
  return {choose(one.out, other.out), choose(one.in, other.in)};
}

template <class Length>
Length shorter_of(Length one, Length other) {
  return each_way(one, other, [](double a, double b) { return std::min(a, b); });
}
template <class Length>
Length longer_of(Length one, Length other) {
  return each_way(one, other, [](double a, double b) { return std::max(a, b); });
}

}  // namespace kith
