#include "engine/src/load/index/build_index.h"

#include <algorithm>
#include <utility>

#include "engine/src/load/index/hops.h"
#include "engine/src/load/index/tree_shape.h"
#include "storage/src/layout/index/tree_node.h"

namespace kith {
namespace {

/// Renumbers each level from the root down, so that the leaves under any node are consecutive.
void order_from_root(TreeShape& shape) {
  for (size_t level = shape.size() - 1; level > 0; --level) {
    Lists<uint32_t> ordered;
    for (uint32_t& child : shape[level].items) {
      const auto items = shape[level - 1][child];
      child = static_cast<uint32_t>(ordered.size());
      ordered.items.insert(ordered.items.end(), items.begin(), items.end());
      ordered.close_list();
    }
    shape[level - 1] = std::move(ordered);
  }
}

/// Writes the number of each user's leaf.
storage::FixedTable write_leaf_table(const Lists<uint32_t>& leaves, storage::PageKind kind,
                                     storage::PageWriter& file) {
  std::vector<uint32_t> leaf_of(leaves.items.size());
  for (uint32_t leaf = 0; leaf < leaves.size(); ++leaf) {
    for (const uint32_t user : leaves[leaf]) leaf_of[user] = leaf;
  }
  storage::FixedTableWriter table(file, kind, sizeof(uint32_t));
  for (const uint32_t& leaf : leaf_of) table.append(std::as_bytes(std::span(&leaf, 1)));
  return table.finish();
}

TreeLayout write_tree(TreeShape shape, storage::PageKind kind, const Profiles& profiles,
                      const Workers& workers, storage::PageWriter& file) {
  order_from_root(shape);
  TreeLayout tree{.kind = kind,
                  .format = profiles.format_of(kind),
                  .first_page = file.next_page(),
                  .height = static_cast<uint32_t>(shape.size()),
                  .leaves = static_cast<uint32_t>(shape[0].size())};
  storage::ByteWriter page;
  std::vector<ChildEntry> written;
  const auto append_node = [&](ChildEntry summary) {
    workers.check_stop();
    file.append(kind, page.bytes());
    page.clear();
    summary.node = tree.nodes++;
    written.push_back(summary);
  };

  std::vector<UserEntry> entries;
  for (uint32_t leaf = 0; leaf < tree.leaves; ++leaf) {
    ChildEntry summary{.first_leaf = leaf, .end_leaf = leaf + 1};
    std::vector<uint32_t> users(shape[0][leaf].begin(), shape[0][leaf].end());
    std::ranges::sort(users);
    entries.clear();
    for (const uint32_t user : users) {
      entries.push_back({UserId{user}, profiles.bounds_of(UserId{user}, tree.format)});
      summary.bounds.include(entries.back().bounds);
    }
    encode_leaf(page, tree.format, entries);
    append_node(summary);
  }

  for (uint32_t level = 1; level < tree.height; ++level) {
    const std::vector<ChildEntry> below = std::exchange(written, {});
    const Lists<uint32_t>& nodes = shape[level];
    for (size_t node = 0; node < nodes.size(); ++node) {
      const auto children = std::span(below).subspan(nodes[node].front(), nodes[node].size());
      ChildEntry summary{.first_leaf = children.front().first_leaf,
                         .end_leaf = children.back().end_leaf};
      for (const ChildEntry& child : children) summary.bounds.include(child.bounds);
      encode_inner(page, tree.format, level, children);
      append_node(summary);
    }
  }
  tree.leaf_of = write_leaf_table(shape[0], kind, file);
  return tree;
}

TreeShape shape_tree(storage::PageKind kind, const Profiles& profiles, const IndexOptions& options,
                     const Workers& workers, size_t payload_size) {
  const TreeFormat format = profiles.format_of(kind);
  const NodeCapacity capacity{users_per_leaf(format, payload_size),
                              children_per_node(format, payload_size)};
  if (kind == page_kind::kRIndex) return shape_by_boxes(profiles, capacity, workers);
  return shape_by_pivots(profiles, capacity, options, kind == page_kind::kIndex, workers);
}

}  // namespace

IndexLayout build_index(const Network& network, const RoadPivotCodes& road_pivots,
                        const IndexOptions& options, const Workers& workers,
                        storage::PageWriter& file) {
  IndexLayout layout;
  if (network.social.users() == 0) return layout;

  constexpr std::string_view kBoundsStage = "user bounds";
  workers.report(kBoundsStage, 0);
  layout.social_pivots = choose_social_pivots(network.social, options, workers);
  const Profiles profiles(network, road_pivots, layout.social_pivots, workers);
  layout.cell_length = profiles.grid().cell_length();
  workers.report(kBoundsStage, 1);

  for (const storage::PageKind kind : {page_kind::kIndex, page_kind::kSIndex, page_kind::kRIndex}) {
    if (kind != page_kind::kIndex && !options.baselines) break;
    workers.report(page_kind::name(kind), 0);
    TreeShape shape = shape_tree(kind, profiles, options, workers, file.payload_size());
    layout.trees.push_back(write_tree(std::move(shape), kind, profiles, workers, file));
    workers.report(page_kind::name(kind), 1);
  }
  return layout;
}

}  // namespace kith
