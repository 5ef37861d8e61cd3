#pragma once

#include <vector>

#include "engine/src/common/network.h"
#include "storage/src/layout/index/bounds.h"
#include "storage/src/layout/index/index_layout.h"

namespace kith {

/// Lays the roads on the flat grid of CellBox. The projection need not be true to scale, because
/// cell_length() is measured on the roads themselves, as they lie in it. With no roads it
/// lays out the places, by a projection that makes no line longer.
class Grid {
 public:
  explicit Grid(const Network& network);

  /// The least, over all roads and their directions, of the cost for each cell that the road spans.
  double cell_length() const { return cell_length_; }
  /// Around the user's snapped check-ins, or around their count-weighted mean.
  CellBox box_of(UserId user, BoxKind kind) const;

 private:
  Point position_of(PlaceId id) const;

  const Network& network_;
  /// By road node, or else by place, in cells.
  std::vector<Point> nodes_;
  double cell_length_ = 0;
};

}  // namespace kith
