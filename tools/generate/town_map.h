// The town's streets: a bent grid with avenues, gaps, boulevards, and rivers that few bridges
// cross.
#pragma once

#include <cstdint>
#include <vector>

#include "kith/query.h"
#include "tools/generate/dice.h"

namespace kith::generate {

/// The kinds of object that have their own streams of random numbers.
enum class Roll : uint8_t {
  Bend,
  Crossing,
  Street,
  Venue,
  Visits,
  Person,
  Circle,
  Hub,
  Query,
  Outing
};

struct Crossing {
  int64_t column = 0;
  int64_t row = 0;
  bool operator==(const Crossing&) const = default;
};

class TownMap {
 public:
  /// Every fourth street is an avenue, and has no gaps.
  static constexpr int64_t kAvenueEvery = 4;

  /// A nearly square grid of at least `crossings`, numbered row by row.
  TownMap(uint64_t crossings, uint64_t seed);

  uint64_t size() const { return static_cast<uint64_t>(columns_ * rows_); }
  int64_t columns() const { return columns_; }
  int64_t rows() const { return rows_; }
  uint64_t number(Crossing crossing) const {
    return static_cast<uint64_t>(crossing.row * columns_ + crossing.column);
  }
  Crossing at(uint64_t number) const {
    return {static_cast<int64_t>(number) % columns_, static_cast<int64_t>(number) / columns_};
  }
  Dice dice(Roll kind, uint64_t thing) const { return {seed_, static_cast<uint64_t>(kind), thing}; }

  /// A crossing on the map, with a deviation of `blocks` from `centre` in each direction.
  Crossing near(Crossing centre, double blocks, Dice& dice) const;
  /// In metres.
  Point position(Crossing crossing) const;
  /// The crossings to the west and south that a street leads to. The streets connect the whole map.
  std::vector<Crossing> streets_from(Crossing crossing) const;
  /// An estimate of the road distance that is seldom too low.
  static double estimated_distance(Crossing a, Crossing b);

 private:
  Point bend(Crossing crossing) const;

  uint64_t seed_;
  int64_t columns_;
  int64_t rows_;
};

}  // namespace kith::generate
