#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/index/build_index.h"
#include "engine/src/load/index/hops.h"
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

/// What the trees say of each user, in a few bytes a user beside the network, which it refers to.
class Profiles {
 public:
  Profiles(const Network& network, const RoadPivotCodes& road_pivots,
           std::span<const UserId> social_pivots, const Workers& workers);

  const Network& network() const { return network_; }
  const RoadPivotCodes& road_pivots() const { return road_pivots_; }
  const Grid& grid() const { return grid_; }

  /// What a tree of this kind may hold.
  TreeFormat widest_format_of(storage::PageKind tree) const;
  /// The same, without the bounds that would cost more than they prune in a network this sparse.
  TreeFormat format_of(storage::PageKind tree) const;
  Bounds bounds_of(UserId id, const TreeFormat& format) const;

  uint8_t triangles(UserId user) const { return triangles_[number(user)]; }
  /// The mean of the user's influence maxima, from 0 to 1.
  double mean_influence(UserId user) const;

 private:
  void find_influence_maxima(const Workers& workers);

  const Network& network_;
  RoadPivotCodes road_pivots_;
  Grid grid_;
  size_t social_pivots_;
  size_t topic_slots_;
  HopTable hops_;
  std::vector<uint8_t> triangles_;
  /// By user: out for each topic slot, then in for each.
  std::vector<uint8_t> influences_;
};

}  // namespace kith
