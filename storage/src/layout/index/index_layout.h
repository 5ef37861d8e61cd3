#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "storage/src/layout/page_kinds.h"
#include "storage/src/tables/fixed_table.h"

namespace kith {

/// What a user's box is drawn around.
enum class BoxKind : uint8_t { None, Centre, Checkins };

/// Which bounds a tree's entries hold, and so which rules it can apply.
struct TreeFormat {
  bool keywords = false;
  bool trusses = false;
  /// Topic t shares slot t % topic_slots, so that a node fits a page with any number of topics.
  uint8_t topic_slots = 0;
  uint8_t social_pivots = 0;
  uint8_t road_pivots = 0;
  BoxKind box = BoxKind::None;

  bool operator==(const TreeFormat&) const = default;

  KITH_FIELDS(keywords, trusses, topic_slots, social_pivots, road_pivots, box)
};

/// A tree's nodes are consecutive pages, level by level from the leaves to the root.
struct TreeLayout {
  storage::PageKind kind{};
  TreeFormat format;
  storage::PageId first_page{};
  uint32_t height = 0;
  uint32_t nodes = 0;
  uint32_t leaves = 0;
  /// By user: the number of the user's leaf, in four bytes.
  storage::FixedTable leaf_of;

  std::string_view name() const { return page_kind::name(kind); }
  /// The mean number of entries in a node, the leaves' users included.
  double fan_out() const { return nodes == 0 ? 0 : (leaf_of.records + nodes - 1.0) / nodes; }

  KITH_FIELDS(kind, format, first_page, height, nodes, leaves, leaf_of)
};

/// The manifest's part on the social-spatial tree and the baselines' trees.
struct IndexLayout {
  std::vector<TreeLayout> trees;
  std::vector<UserId> social_pivots;
  /// No route is shorter than this for each cell of the boxes' grid that lies between its ends.
  double cell_length = 0;

  const TreeLayout* find(storage::PageKind kind) const {
    for (const TreeLayout& tree : trees) {
      if (tree.kind == kind) return &tree;
    }
    return nullptr;
  }

  KITH_FIELDS(trees, social_pivots, cell_length)
};

}  // namespace kith
