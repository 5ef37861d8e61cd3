// The ten pruning rules, for one query and one tree. docs/internals/index.md explains each.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "query/src/context/criteria.h"
#include "query/src/filter/pruning.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/index/tree_node.h"

namespace kith {

class Rules {
 public:
  /// Reads the query's user from the tree.
  Rules(Reader& reader, const TreeLayout& tree, TreeReader& nodes, const Criteria& criteria,
        Pruning& pruning);

  /// Whether the query's user can be in no community, so that nobody else need be looked at.
  bool drop_query_user();
  /// `entry` must be another user than the query's.
  bool drop(const UserEntry& entry);
  bool drop(const ChildEntry& entry);
  /// No user within these bounds is nearer than this to the query's user.
  double least_distance(const Bounds& bounds) const;

 private:
  struct Neighbour {
    UserId user{};
    DistanceCode least_distance = 0;
  };

  void read_own_entry();
  void open_windows();
  bool is_in_tree(UserId user) const;
  void weigh_topics();
  void read_friends();

  bool misses_keywords(const Bounds& bounds) const;
  bool lacks_shared_keyword(const UserEntry& entry);
  bool lacks_truss(const Bounds& bounds) const;
  bool too_many_hops(const Bounds& bounds) const;
  bool too_far(const Bounds& bounds) const;
  bool is_distant_friend(UserId user) const;
  /// `has_friend` is asked only where the answer depends on it.
  template <class HasFriend>
  bool too_weak(const Bounds& bounds, HasFriend has_friend) const;

  double weigh(const Bounds::Influences& maxima) const;
  double straight_distance(const CellBox& box) const;
  const Neighbour* find_friend(UserId user) const;
  bool holds_friend(const ChildEntry& entry);

  Reader& reader_;
  const TreeLayout& tree_;
  TreeReader& nodes_;
  const Criteria& criteria_;
  Pruning& pruning_;

  /// A user who is new since the tree was built is in no leaf.
  uint32_t own_leaf_ = UINT32_MAX;
  UserEntry own_;
  /// Whether changes have outdated the bounds of `own_` on distance, and its other bounds.
  bool has_moved_ = false;
  bool has_changed_ = false;
  uint64_t wanted_bits_ = 0;
  /// The query's keywords that share their bit with others, so that the bit proves nothing.
  std::vector<KeywordId> shared_keywords_;
  std::optional<KeywordBitmaps> bitmaps_;
  /// For each pivot, where a member's hop count or distance code must lie.
  std::array<Range<uint8_t>, Bounds::kMostPivots> hop_windows_;
  std::array<Range<DistanceCode>, Bounds::kMostPivots> distance_windows_;
  std::array<double, Bounds::kMostTopicSlots> slot_weights_{};
  double own_out_ = 0;
  double own_in_ = 0;
  /// Both ascending.
  std::vector<Neighbour> friends_;
  std::optional<std::vector<uint32_t>> friends_leaves_;
};

}  // namespace kith
