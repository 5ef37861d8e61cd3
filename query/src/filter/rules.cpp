#include "query/src/filter/rules.h"

#include <algorithm>
#include <cmath>

#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

/// A bound must pass a limit by more than a computed distance can be off.
constexpr double kDistanceMargin = 1 + 2 * DistanceScale::kError;

Range<uint8_t> hop_window(uint8_t own, uint32_t max_hops) {
  if (own == kUnreached) return Range<uint8_t>::of(kUnreached);
  return {static_cast<uint8_t>(std::max<int64_t>(int64_t{own} - max_hops, 0)),
          static_cast<uint8_t>(std::min<int64_t>(int64_t{own} + max_hops, kSaturatedHops))};
}

Range<DistanceCode> distance_window(Range<DistanceCode> own, double limit,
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
double cells_between(Range<uint16_t> a, Range<uint16_t> b) {
  return std::max({a.low - b.high - 1, b.low - a.high - 1, 0});
}

}  // namespace

Rules::Rules(Reader& reader, const TreeLayout& tree, TreeReader& nodes, const Criteria& criteria,
             Pruning& pruning)
    : reader_(reader), tree_(tree), nodes_(nodes), criteria_(criteria), pruning_(pruning) {
  read_own_entry();
  for (const KeywordId keyword : criteria.keywords) {
    wanted_bits_ |= keyword_bit(keyword);
    if ((keyword_bit(keyword) & kUnsharedKeywordBits) == 0) shared_keywords_.push_back(keyword);
  }
  open_windows();
  weigh_topics();
  if (tree.kind == page_kind::kIndex) read_friends();
}

bool Rules::is_in_tree(UserId user) const {
  return reader_.overlay == nullptr || number(user) < tree_.leaf_of.records;
}

void Rules::read_own_entry() {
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

void Rules::open_windows() {
  for (size_t pivot = 0; pivot < tree_.format.social_pivots; ++pivot) {
    hop_windows_[pivot] = hop_window(own_.bounds.hops[pivot].low, criteria_.max_hops);
  }
  if (!criteria_.max_stored_distance().is_set()) return;
  for (size_t pivot = 0; pivot < tree_.format.road_pivots; ++pivot) {
    distance_windows_[pivot] = distance_window(
        own_.bounds.distances[pivot], criteria_.max_distance.value(), reader_.manifest.roads.scale);
  }
}

void Rules::weigh_topics() {
  const size_t slots = tree_.format.topic_slots;
  if (slots == 0) return;
  for (size_t topic = 0; topic < criteria_.weights.size(); ++topic) {
    // Past this weight, every probability above 0 counts as 1 already.
    double& weight = slot_weights_[topic % slots];
    weight = std::min(weight + criteria_.weights[topic], Bounds::kInfluenceCoding.scale());
  }
  own_out_ = has_changed_ ? 1 : weigh(own_.bounds.out);
  own_in_ = has_changed_ ? 1 : weigh(own_.bounds.in);
}

/// A friendship whose truss number is below k is never a tie, so it counts as none.
void Rules::read_friends() {
  AdjacencyReader(reader_).for_each_friendship(
      criteria_.user, criteria_.least_truss(), [&](const Friendship& friendship) {
        friends_.push_back({friendship.other, friendship.least_distance});
      });
  std::ranges::sort(friends_, {}, &Neighbour::user);
}

bool Rules::drop_query_user() {
  if (has_changed_) return false;
  return pruning_.drops(Rule::UserKeyword, [&] {
    return misses_keywords(own_.bounds) || lacks_shared_keyword(own_);
  }) || pruning_.drops(Rule::UserTruss, [&] { return lacks_truss(own_.bounds); });
}

bool Rules::drop(const UserEntry& entry) {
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

bool Rules::drop(const ChildEntry& entry) {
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

double Rules::least_distance(const Bounds& bounds) const {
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

bool Rules::misses_keywords(const Bounds& bounds) const {
  return tree_.format.keywords && criteria_.needs_keyword && (bounds.keywords & wanted_bits_) == 0;
}

bool Rules::lacks_shared_keyword(const UserEntry& entry) {
  if (!tree_.format.keywords || !criteria_.needs_keyword) return false;
  if ((entry.bounds.keywords & wanted_bits_ & kUnsharedKeywordBits) != 0) return false;
  if (!bitmaps_) bitmaps_.emplace(reader_.catalog, shared_keywords_);
  return !bitmaps_->holds(entry.user);
}

bool Rules::lacks_truss(const Bounds& bounds) const {
  if (!tree_.format.trusses) return false;
  const auto below = [](uint8_t stored, uint32_t needed) {
    return stored != Bounds::kSaturated && stored < needed;
  };
  return !criteria_.experiment.uses(Technique::TrussNumbers) && !has_new_friendships(reader_)
             ? below(bounds.triangles, criteria_.k - 2)
             : below(bounds.truss, criteria_.k);
}

bool Rules::too_many_hops(const Bounds& bounds) const {
  return !has_new_friendships(reader_) &&
         any_misses(hop_windows_, bounds.hops, tree_.format.social_pivots);
}

bool Rules::too_far(const Bounds& bounds) const {
  if (!criteria_.max_stored_distance().is_set() || has_moved_) return false;
  return any_misses(distance_windows_, bounds.distances, tree_.format.road_pivots) ||
         straight_distance(bounds.box) > criteria_.max_distance.value() * kDistanceMargin;
}

bool Rules::is_distant_friend(UserId user) const {
  if (!criteria_.experiment.uses(Technique::PairTable)) return false;
  const Neighbour* found = find_friend(user);
  return found != nullptr && criteria_.max_stored_distance().surely_beyond(found->least_distance);
}

/// A path's first arc leaves one user and its last reaches the other. Only between friends can
/// these be the same arc.
template <class HasFriend>
bool Rules::too_weak(const Bounds& bounds, HasFriend has_friend) const {
  const double limit = criteria_.min_influence;
  if (tree_.format.topic_slots == 0 || limit <= 0) return false;
  const double out = weigh(bounds.out);
  const double in = weigh(bounds.in);
  if (std::min({own_out_, in, out, own_in_}) < limit) return true;
  return std::min(own_out_ * in, out * own_in_) < limit && !has_friend();
}

double Rules::weigh(const Bounds::Influences& maxima) const {
  constexpr double kRoundingMargin = 1 + 1e-12;
  double sum = 0;
  for (size_t slot = 0; slot < tree_.format.topic_slots; ++slot) {
    sum += slot_weights_[slot] * maxima[slot];
  }
  return std::min(sum * (kRoundingMargin / Bounds::kInfluenceCoding.scale()), 1.0);
}

/// The mean of the straight lines between two users' check-ins is at least the line between their
/// centres, so this holds for boxes of either kind.
double Rules::straight_distance(const CellBox& box) const {
  if (tree_.format.box == BoxKind::None || criteria_.experiment.is_as_published()) return 0;
  const CellBox& own = own_.bounds.box;
  if (own.empty() || box.empty()) return kInfinity;
  const double x = cells_between(own.x, box.x);
  const double y = cells_between(own.y, box.y);
  return reader_.manifest.index.cell_length * std::sqrt(x * x + y * y);
}

const Rules::Neighbour* Rules::find_friend(UserId user) const {
  const auto found = std::ranges::lower_bound(friends_, user, {}, &Neighbour::user);
  return found != friends_.end() && found->user == user ? &*found : nullptr;
}

bool Rules::holds_friend(const ChildEntry& entry) {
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

}  // namespace kith
