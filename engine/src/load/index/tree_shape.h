// Who is in which node. Each kind of tree has its own way to decide, and one writer serves all.
#pragma once

#include <cstdint>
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

TreeLayout write_tree(TreeShape shape, storage::PageKind kind, const Profiles& profiles,
                      const Workers& workers, storage::PageWriter& file);

}  // namespace kith
