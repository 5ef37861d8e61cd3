// Who is in which node. Each kind of tree has its own way to decide, and one writer serves all.
#pragma once

#include <array>
#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "engine/src/load/index/profiles.h"

namespace kith {

/// The nodes by level. A leaf lists users, and any other node lists nodes of the level below. The
/// last level is the root alone.
using TreeShape = std::vector<Lists<uint32_t>>;

struct NodeCapacity {
  size_t users = 0;
  size_t children = 0;
};

/// Splits the users top-down around index pivots. Unless `spatial`, by their friendships alone.
TreeShape shape_by_pivots(const Profiles& profiles, NodeCapacity capacity,
                          const IndexOptions& options, bool spatial, const Workers& workers);

/// Inserts the boxes around users' check-ins into an R*-tree.
TreeShape shape_by_boxes(const Profiles& profiles, NodeCapacity capacity, const Workers& workers);

// One split of the top-down partition: index pivots by the paper's cost model, and each user to
// the pivot of the best quality.

/// Some users, and the friendships among them, in which they are numbered by their place in
/// `users`.
struct UserGroup {
  std::span<const UserId> users;
  const Lists<UserId>& friends;
};

/// Thread-safe.
class Splitter {
 public:
  /// Unless `spatial`, it looks at the friendships alone.
  Splitter(const Profiles& profiles, const IndexOptions& options, bool spatial,
           const Workers& workers);

  /// Each user's part. There are fewer `parts` than users, each has `room` for so many, and
  /// together they have room for all.
  std::vector<uint8_t> split(const UserGroup& group, size_t parts, size_t room,
                             std::mt19937_64& random) const;

 private:
  /// A user's mean distance to each road pivot.
  using Position = std::array<float, Bounds::kMostPivots>;
  class Sample;

  Position position_of(UserId user) const;
  /// The pivots' lower bound, which stands in for the distance.
  float distance(const Position& a, const Position& b) const;

  const Profiles& profiles_;
  const IndexOptions& options_;
  const Workers& workers_;
  std::array<double, 3> weights_;
  size_t road_pivots_;
  /// By distance code.
  std::vector<float> lengths_;
};

}  // namespace kith
