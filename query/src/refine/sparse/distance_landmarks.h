// Landmark bounds for distances, as in ALT. Thousands of users have too many pairs to measure, but
// their distances to a few of themselves settle most pairs by the triangle inequality.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "query/src/refine/sparse/conflict_scan.h"

namespace kith {

class DistanceLandmarks {
 public:
  explicit DistanceLandmarks(const Candidates& candidates);

  /// Adds to the `conflicts` of these sources. The users of `part` are among the candidates.
  void mark(const Candidates& part, std::span<const Vertex> sources, ConflictScan::Care care,
            std::span<ConflictScan::Lanes> conflicts) const;

 private:
  static constexpr size_t kLandmarks = 16;
  /// In parts of the limit, rounded down, and cut off at a few times the limit.
  struct alignas(32) Position {
    std::array<int16_t, kLandmarks> to_landmarks{};
  };

  static Verdict judge(const Position& a, const Position& b);

  std::vector<UserId> users_;
  std::vector<Position> positions_;
};

}  // namespace kith
