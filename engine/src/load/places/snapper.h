#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "engine/src/common/network.h"

namespace kith {

struct Snapped {
  Place place;
  /// How far the point is from the road, in metres or planar units.
  double moved = 0;
};

/// Moves points to the nearest road that is not on an island. Of roads equally near, the one with
/// the lowest number wins. Thread-safe.
class Snapper {
 public:
  /// The roads must be clean and outlive this. `limit` may be infinite.
  Snapper(const RoadNetwork& roads, double limit);
  ~Snapper();

  /// Nothing if no road is within the limit.
  std::optional<Snapped> snap(Point point) const;

  size_t island_roads() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith
