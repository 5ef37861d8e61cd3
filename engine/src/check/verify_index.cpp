#include <fmt/format.h>

#include <algorithm>

#include "engine/src/check/verify.h"
#include "engine/src/load/index/profiles.h"
#include "storage/src/layout/index/tree_node.h"
#include "storage/src/layout/roads/pivot_vectors.h"

namespace kith {
namespace {

class TreeVerifier {
 public:
  TreeVerifier(Reader& reader, const TreeLayout& tree, const Profiles& profiles,
               const Workers& workers)
      : tree_(tree),
        nodes_(reader, tree),
        profiles_(profiles),
        workers_(workers),
        seen_(reader.manifest.social.users) {}

  void run() {
    const uint32_t root = nodes_.root();
    constexpr uint32_t kMostLevels = 64;
    const bool has_known_format = tree_.format == profiles_.format_of(tree_.kind) ||
                                  tree_.format == profiles_.widest_format_of(tree_.kind);
    if (!has_known_format || tree_.height > kMostLevels) {
      fail(root, "the tree's layout does not fit the database");
    }
    true_bounds(root, tree_.height);
    if (std::ranges::count(seen_, false) > 0) fail(root, "a user is in no leaf");
  }

 private:
  [[noreturn]] void fail(uint32_t node, std::string_view what) const {
    storage::throw_malformed(
        fmt::format("in {} page {}, {}", tree_.name(), number(tree_.first_page) + node, what));
  }

  /// Returns the bounds of the users under a node. Its leaves must follow those seen so far.
  Bounds true_bounds(uint32_t node, uint32_t height) {
    workers_.check_stop();
    if (height == 0 || nodes_.is_leaf(node) != (height == 1)) fail(node, "the level is wrong");
    if (height == 1) return true_bounds_of_leaf(node);
    const auto read = nodes_.children(node);
    if (read.empty()) fail(node, "there are no entries");
    Bounds all;
    for (const ChildEntry& child : std::vector(read.begin(), read.end())) {
      const uint32_t first_leaf = next_leaf_;
      const Bounds below = true_bounds(child.node, height - 1);
      if (child.first_leaf != first_leaf || child.end_leaf != next_leaf_) {
        fail(node, "an entry names the wrong leaves");
      }
      if (!child.bounds.covers(below)) fail(node, "an entry's bounds do not cover its users");
      all.include(below);
    }
    return all;
  }

  Bounds true_bounds_of_leaf(uint32_t leaf) {
    if (leaf != next_leaf_++) fail(leaf, "a leaf is out of order");
    Bounds all;
    for (const UserEntry& entry : nodes_.users(leaf)) {
      if (seen_[number(entry.user)] || nodes_.leaf_of(entry.user) != leaf) {
        fail(leaf, "a user belongs in another leaf");
      }
      seen_[number(entry.user)] = true;
      const Bounds own = profiles_.bounds_of(entry.user, tree_.format);
      if (!entry.bounds.covers(own)) fail(leaf, "an entry's bounds do not cover its user");
      all.include(own);
    }
    return all;
  }

  const TreeLayout& tree_;
  TreeReader nodes_;
  const Profiles& profiles_;
  const Workers& workers_;
  std::vector<bool> seen_;
  uint32_t next_leaf_ = 0;
};

void verify_index_layout(const Manifest& manifest) {
  const std::vector<UserId>& pivots = manifest.index.social_pivots;
  const auto is_wrong = [&](UserId pivot) {
    return number(pivot) >= manifest.social.users || std::ranges::count(pivots, pivot) > 1;
  };
  if (pivots.size() > Bounds::kMostPivots || std::ranges::any_of(pivots, is_wrong) ||
      manifest.roads.pivots > Bounds::kMostPivots ||
      manifest.index.find(page_kind::kIndex) == nullptr) {
    storage::throw_malformed("the index's layout does not fit the database");
  }
}

}  // namespace

void verify_index(Reader& reader, const Network& network, const Workers& workers) {
  const Manifest& manifest = reader.manifest;
  if (manifest.social.users == 0) return;
  verify_index_layout(manifest);
  std::vector<DistanceCode> codes;
  for (uint32_t user = 0; user < manifest.social.users; ++user) {
    const auto own = read_pivot_codes(reader, UserId{user});
    codes.insert(codes.end(), own.begin(), own.begin() + manifest.roads.pivots);
  }
  const Profiles profiles(network, {manifest.roads.scale, manifest.roads.pivots, codes},
                          manifest.index.social_pivots, workers);
  // Another machine's cosine may differ in its last digit.
  require_sound(manifest.index.cell_length <= profiles.grid().cell_length() * (1 + 1e-9),
                "a road is shorter than the index's boxes allow");
  for (const TreeLayout& tree : manifest.index.trees) {
    TreeVerifier(reader, tree, profiles, workers).run();
  }
}

}  // namespace kith
