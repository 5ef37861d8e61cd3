// The ten pruning rules, for one query and one tree. docs/internals/index.md explains each.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "query/src/context/criteria.h"
#include "query/src/filter/pruning.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/index/tree_node.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {

/// A bound must pass a limit by more than a computed distance can be off.
inline constexpr double kDistanceMargin = 1 + 2 * DistanceScale::kError;

inline Range<uint8_t> hop_window(uint8_t own, uint32_t max_hops) {
  if (own == kUnreached) return Range<uint8_t>::of(kUnreached);
  return {static_cast<uint8_t>(std::max<int64_t>(int64_t{own} - max_hops, 0)),
          static_cast<uint8_t>(std::min<int64_t>(int64_t{own} + max_hops, kSaturatedHops))};
}

inline Range<DistanceCode> distance_window(Range<DistanceCode> own, double limit,
                                           const DistanceScale& scale) {
  if (own.low == DistanceScale::kNoRoute) return own;
  const double reach = limit * kDistanceMargin;
  return {scale.encode(std::max(scale.lower(own.low) - reach, 0.0) / kDistanceMargin),
          scale.encode((scale.upper(own.high) + reach) * kDistanceMargin)};
}

template <class Ranges>
bool any_misses(const Ranges& windows, const Ranges& ranges, size_t pivots) {
  for (size_t pivot = 0; pivot < pivots; ++pivot) {
    if (windows[pivot].misses(ranges[pivot])) return true;
  }
  return false;
}

/// The whole cells that lie between two ranges.
inline double cells_between(Range<uint16_t> a, Range<uint16_t> b) {
  return std::max({a.low - b.high - 1, b.low - a.high - 1, 0});
}

class PruningRules {
 public:
  /// Reads the query's user from the tree.
  PruningRules(Reader& reader, const TreeLayout& tree, TreeReader& nodes, const Criteria& criteria,
               Pruning& pruning)
      : reader_(reader), tree_(tree), nodes_(nodes), criteria_(criteria), pruning_(pruning) {
    read_own_entry();
    for (const KeywordId keyword : criteria.keywords) {
      wanted_bits_ |= keyword_bit(keyword);
      if ((keyword_bit(keyword) & kUnsharedKeywordBits) == 0) shared_keywords_.push_back(keyword);
    }
    open_windows();
    weigh_topics();
    if (tree.kind != page_kind::kIndex) return;
    // A friendship whose truss number is below k is never a tie, so it counts as none.
    AdjacencyReader(reader_).for_each_friendship(
        criteria_.user, criteria_.least_truss(), [&](const Friendship& friendship) {
          friends_.push_back({friendship.other, friendship.least_distance});
        });
    std::ranges::sort(friends_, {}, &Neighbour::user);
  }

  /// Whether the query's user can be in no community, so that nobody else need be looked at.
  bool drop_query_user() {
    if (has_changed_) return false;
    return pruning_.drops(Rule::UserKeyword, [&] {
      return misses_keywords(own_.bounds) || lacks_shared_keyword(own_);
    }) || pruning_.drops(Rule::UserTruss, [&] { return lacks_truss(own_.bounds); });
  }

  /// `entry` must be another user than the query's.
  bool drop(const UserEntry& entry) {
    const Bounds& bounds = entry.bounds;
    const auto is_friend = [&] { return find_friend(entry.user) != nullptr; };
    // The catalog comes last, so that it is read only for users whom no bound drops.
    return pruning_.drops(Rule::UserKeyword, [&] { return misses_keywords(bounds); }) ||
           pruning_.drops(Rule::UserTruss, [&] { return lacks_truss(bounds); }) ||
           pruning_.drops(Rule::UserHops, [&] { return too_many_hops(bounds); }) ||
           pruning_.drops(Rule::UserDistance,
                          [&] { return too_far(bounds) || is_distant_friend(entry.user); }) ||
           pruning_.drops(Rule::UserInfluence, [&] { return too_weak(bounds, is_friend); }) ||
           pruning_.drops(Rule::UserKeyword, [&] { return lacks_shared_keyword(entry); });
  }

  bool drop(const ChildEntry& entry) {
    const Bounds& bounds = entry.bounds;
    if (pruning_.drops(Rule::NodeKeyword, [&] { return misses_keywords(bounds); }) ||
        pruning_.drops(Rule::NodeTruss, [&] { return lacks_truss(bounds); })) {
      return true;
    }
    if (entry.first_leaf <= own_leaf_ && own_leaf_ < entry.end_leaf) return false;
    const auto has_friend = [&] { return holds_friend(entry); };
    return pruning_.drops(Rule::NodeHops, [&] { return too_many_hops(bounds); }) ||
           pruning_.drops(Rule::NodeDistance, [&] { return too_far(bounds); }) ||
           pruning_.drops(Rule::NodeInfluence, [&] { return too_weak(bounds, has_friend); });
  }

  /// No user within these bounds is nearer than this to the query's user.
  double least_distance(const Bounds& bounds) const {
    const DistanceScale& scale = reader_.manifest.roads.scale;
    double least = straight_distance(bounds.box);
    for (size_t pivot = 0; pivot < tree_.format.road_pivots; ++pivot) {
      const auto own = own_.bounds.distances[pivot];
      const auto other = bounds.distances[pivot];
      if (!own.misses(other)) continue;
      const double far = scale.lower(std::max(own.low, other.low));
      const double near = scale.upper(std::min(own.high, other.high));
      if (near != kInfinity) least = std::max(least, far - near);
    }
    return least;
  }

 private:
  struct Neighbour {
    UserId user{};
    DistanceCode least_distance = 0;
  };

  void read_own_entry() {
    const UserId user = criteria_.user;
    if (reader_.overlay != nullptr) {
      has_moved_ = !is_in_tree(user) || !reader_.overlay->drift(user).is_none();
      has_changed_ = reader_.overlay->has_social_patch(user);
    }
    if (!is_in_tree(user)) return;
    own_leaf_ = nodes_.leaf_of(user);
    const auto neighbours = nodes_.users(own_leaf_);
    const auto own = std::ranges::find(neighbours, user, &UserEntry::user);
    if (own == neighbours.end()) storage::throw_malformed("a user is missing from their leaf");
    own_ = *own;
  }

  void open_windows() {
    for (size_t pivot = 0; pivot < tree_.format.social_pivots; ++pivot) {
      hop_windows_[pivot] = hop_window(own_.bounds.hops[pivot].low, criteria_.max_hops);
    }
    if (!criteria_.max_stored_distance().is_set()) return;
    for (size_t pivot = 0; pivot < tree_.format.road_pivots; ++pivot) {
      distance_windows_[pivot] =
          distance_window(own_.bounds.distances[pivot], criteria_.max_distance.value(),
                          reader_.manifest.roads.scale);
    }
  }

  bool is_in_tree(UserId user) const {
    return reader_.overlay == nullptr || number(user) < tree_.leaf_of.records;
  }

  void weigh_topics() {
    const size_t slots = tree_.format.topic_slots;
    if (slots == 0) return;
    for (size_t topic = 0; topic < criteria_.weights.size(); ++topic) {
      // The sum stays finite, so that a bound of 0 stays 0.
      double& weight = slot_weights_[topic % slots];
      weight = std::min(weight + criteria_.weights[topic], 1e300);
    }
    own_out_ = has_changed_ ? 1 : weigh(own_.bounds.out);
    own_in_ = has_changed_ ? 1 : weigh(own_.bounds.in);
  }

  bool misses_keywords(const Bounds& bounds) const {
    return tree_.format.keywords && criteria_.needs_keyword &&
           (bounds.keywords & wanted_bits_) == 0;
  }

  bool lacks_shared_keyword(const UserEntry& entry) {
    if (!tree_.format.keywords || !criteria_.needs_keyword) return false;
    if ((entry.bounds.keywords & wanted_bits_ & kUnsharedKeywordBits) != 0) return false;
    if (!bitmaps_) bitmaps_.emplace(reader_.catalog, shared_keywords_);
    return !bitmaps_->holds(entry.user);
  }

  bool lacks_truss(const Bounds& bounds) const {
    if (!tree_.format.trusses) return false;
    const auto below = [](uint8_t stored, uint32_t needed) {
      return stored != Bounds::kSaturated && stored < needed;
    };
    return !criteria_.experiment.uses(Technique::TrussNumbers) && !has_new_friendships(reader_)
               ? below(bounds.triangles, criteria_.k - 2)
               : below(bounds.truss, criteria_.k);
  }

  bool too_many_hops(const Bounds& bounds) const {
    return !has_new_friendships(reader_) &&
           any_misses(hop_windows_, bounds.hops, tree_.format.social_pivots);
  }

  bool too_far(const Bounds& bounds) const {
    if (!criteria_.max_stored_distance().is_set() || has_moved_) return false;
    return any_misses(distance_windows_, bounds.distances, tree_.format.road_pivots) ||
           straight_distance(bounds.box) > criteria_.max_distance.value() * kDistanceMargin;
  }

  bool is_distant_friend(UserId user) const {
    if (!criteria_.experiment.uses(Technique::PairTable)) return false;
    const Neighbour* found = find_friend(user);
    return found != nullptr && criteria_.max_stored_distance().surely_beyond(found->least_distance);
  }

  /// A path's first arc leaves one user and its last reaches the other. Only between friends can
  /// these be the same arc. `has_friend` is asked only where the answer depends on it.
  template <class HasFriend>
  bool too_weak(const Bounds& bounds, HasFriend has_friend) const {
    const double limit = criteria_.min_influence;
    if (tree_.format.topic_slots == 0 || limit <= 0) return false;
    const double out = weigh(bounds.out);
    const double in = weigh(bounds.in);
    if (std::min({own_out_, in, out, own_in_}) < limit) return true;
    return std::min(own_out_ * in, out * own_in_) < limit && !has_friend();
  }

  double weigh(const Bounds::Influences& maxima) const {
    constexpr double kRoundingMargin = 1 + 1e-12;
    double sum = 0;
    for (size_t slot = 0; slot < tree_.format.topic_slots; ++slot) {
      sum += slot_weights_[slot] * influence_bound::kValues[maxima[slot]];
    }
    return std::min(sum * kRoundingMargin, 1.0);
  }

  /// The mean of the straight lines between two users' check-ins is at least the line between their
  /// centres, so this holds for boxes of either kind.
  double straight_distance(const CellBox& box) const {
    if (tree_.format.box == BoxKind::None || criteria_.experiment.is_as_published()) return 0;
    const CellBox& own = own_.bounds.box;
    if (own.empty() || box.empty()) return kInfinity;
    const double x = cells_between(own.x, box.x);
    const double y = cells_between(own.y, box.y);
    return reader_.manifest.index.cell_length * std::sqrt(x * x + y * y);
  }

  const Neighbour* find_friend(UserId user) const {
    const auto found = std::ranges::lower_bound(friends_, user, {}, &Neighbour::user);
    return found != friends_.end() && found->user == user ? &*found : nullptr;
  }

  bool holds_friend(const ChildEntry& entry) {
    if (!friends_leaves_) {
      friends_leaves_.emplace();
      for (const Neighbour& other : friends_) {
        if (is_in_tree(other.user)) friends_leaves_->push_back(nodes_.leaf_of(other.user));
      }
      std::ranges::sort(*friends_leaves_);
    }
    const auto leaf = std::ranges::lower_bound(*friends_leaves_, entry.first_leaf);
    return leaf != friends_leaves_->end() && *leaf < entry.end_leaf;
  }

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
