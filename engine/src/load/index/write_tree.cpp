#include <algorithm>
#include <utility>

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

class TreeWriter {
 public:
  TreeWriter(TreeLayout& tree, const Workers& workers, storage::PageWriter& file)
      : tree_(tree), workers_(workers), file_(file) {}

  std::vector<ChildEntry> write_leaves(const Lists<uint32_t>& leaves, const Profiles& profiles) {
    std::vector<ChildEntry> written;
    std::vector<UserEntry> entries;
    for (uint32_t leaf = 0; leaf < leaves.size(); ++leaf) {
      ChildEntry summary{.first_leaf = leaf, .end_leaf = leaf + 1};
      std::vector<uint32_t> users(leaves[leaf].begin(), leaves[leaf].end());
      std::ranges::sort(users);
      entries.clear();
      for (const uint32_t user : users) {
        entries.push_back({UserId{user}, profiles.bounds_of(UserId{user}, tree_.format)});
        summary.bounds.include(entries.back().bounds);
      }
      encode_leaf(page_, tree_.format, entries);
      summary.node = append_page();
      written.push_back(summary);
    }
    return written;
  }

  std::vector<ChildEntry> write_level(uint32_t level, const Lists<uint32_t>& nodes,
                                      std::span<const ChildEntry> below) {
    std::vector<ChildEntry> written;
    for (size_t node = 0; node < nodes.size(); ++node) {
      const auto children = below.subspan(nodes[node].front(), nodes[node].size());
      ChildEntry summary{.first_leaf = children.front().first_leaf,
                         .end_leaf = children.back().end_leaf};
      for (const ChildEntry& child : children) summary.bounds.include(child.bounds);
      encode_inner(page_, tree_.format, level, children);
      summary.node = append_page();
      written.push_back(summary);
    }
    return written;
  }

  void write_leaf_table(const Lists<uint32_t>& leaves) {
    std::vector<uint32_t> leaf_of(leaves.items.size());
    for (uint32_t leaf = 0; leaf < leaves.size(); ++leaf) {
      for (const uint32_t user : leaves[leaf]) leaf_of[user] = leaf;
    }
    storage::FixedTableWriter table(file_, tree_.kind, sizeof(uint32_t));
    for (const uint32_t& leaf : leaf_of) table.append(std::as_bytes(std::span(&leaf, 1)));
    tree_.leaf_of = table.finish();
  }

 private:
  uint32_t append_page() {
    workers_.check_stop();
    file_.append(tree_.kind, page_.bytes());
    page_.clear();
    return tree_.nodes++;
  }

  TreeLayout& tree_;
  const Workers& workers_;
  storage::PageWriter& file_;
  storage::ByteWriter page_;
};

}  // namespace

TreeLayout write_tree(TreeShape shape, storage::PageKind kind, const Profiles& profiles,
                      const Workers& workers, storage::PageWriter& file) {
  order_from_root(shape);
  TreeLayout tree{.kind = kind,
                  .format = profiles.format_of(kind),
                  .first_page = file.next_page(),
                  .height = static_cast<uint32_t>(shape.size()),
                  .leaves = static_cast<uint32_t>(shape[0].size())};
  TreeWriter writer(tree, workers, file);
  std::vector<ChildEntry> below = writer.write_leaves(shape[0], profiles);
  for (uint32_t level = 1; level < tree.height; ++level) {
    below = writer.write_level(level, shape[level], below);
  }
  writer.write_leaf_table(shape[0]);
  return tree;
}

}  // namespace kith
